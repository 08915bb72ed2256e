add_library(settle_grammar INTERFACE)
