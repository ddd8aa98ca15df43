# Stands in for CmdStan's makefile, in a folder laid out from the httpstan wheel.
# CmdStanPy reads the version from the next line.
CMDSTAN_VERSION := 2.39.0

# The launcher and the first model compile side by side.
MAKEFLAGS += -j2 --no-builtin-rules
STAN_FLAGS := -std=c++17 -O3 -w -D_REENTRANT -DBOOST_DISABLE_ASSERTS -DNDEBUG -Iinclude

.PRECIOUS: launcher.o

# Renamed into place, so that a killed or parallel build never leaves half an object.
launcher.o:
	$(CXX) $(STAN_FLAGS) $(CXXFLAGS) -c launcher.cpp -o $@.$$$$ && mv $@.$$$$ $@

%.model.o: %.stan
	bin/stanc $(STANCFLAGS) --o=$*.hpp $<
	$(CXX) $(STAN_FLAGS) $(CXXFLAGS) -include one_density.hpp \
	  $(if $(USER_HEADER),-include $(USER_HEADER)) -x c++ -c $*.hpp -o $@

%: %.model.o launcher.o
	$(CXX) $^ -Llib -ltbb -pthread -Xlinker -rpath -Xlinker "$$(pwd)/lib" $(LDFLAGS) -o $@
