# The same without CMake. The depfile names the C file, and any model that this one imports.
SETTLE ?= settle

kettle: Kettle.mo
	$(SETTLE) build $< -o $@ --depfile $@.d

libkettle.so: Kettle.mo
	$(SETTLE) build $< --shared -o $@ --depfile $@.d

-include kettle.d libkettle.so.d
