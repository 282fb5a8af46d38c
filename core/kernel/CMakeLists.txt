episolve_core_library(kernel episolve_expr)

# The loops over lanes and like variables are written to be vectorised.
target_compile_options(episolve_kernel PRIVATE $<$<CONFIG:Release>:-O3>)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  find_path(XBYAK_INCLUDE_DIR xbyak/xbyak.h REQUIRED)
  target_include_directories(episolve_kernel SYSTEM PRIVATE ${XBYAK_INCLUDE_DIR})
endif()
