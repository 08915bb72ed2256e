include(../grammar/parser.cmake)

settle_folder(syntax USES settle_support settle_grammar)
settle_folder(units USES settle_model)
settle_folder(flatten USES settle_syntax settle_units)
settle_folder(analysis USES settle_dynamics settle_io)
settle_folder(codegen USES settle_analysis)
include(codegen/clang.cmake)
include(driver/driver.cmake)
