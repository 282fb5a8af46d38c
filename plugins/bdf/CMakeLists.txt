# Debian's SUNDIALS package file wants every one of its parts and their dependencies, so the
# libraries are found directly. Where its headers are not installed, ./dev unpacks them.
list(APPEND CMAKE_SYSTEM_PREFIX_PATH ${PROJECT_SOURCE_DIR}/build-cvode)
find_path(CVODE_INCLUDE_DIR cvode/cvode.h)
find_library(CVODE_LIBRARY sundials_cvode)
find_library(SUNDIALS_CORE_LIBRARY sundials_core)
if(NOT CVODE_INCLUDE_DIR OR NOT CVODE_LIBRARY)
  message(FATAL_ERROR "CVODE was not found. Install SUNDIALS with its headers, or run ./dev build")
endif()

add_library(episolve_cvode INTERFACE)
target_include_directories(episolve_cvode SYSTEM INTERFACE ${CVODE_INCLUDE_DIR})
target_link_libraries(episolve_cvode INTERFACE ${CVODE_LIBRARY})

# From version 7 the core is a library of its own, whose headers include MPI's if it was built so.
if(SUNDIALS_CORE_LIBRARY)
  target_link_libraries(episolve_cvode INTERFACE ${SUNDIALS_CORE_LIBRARY})
  target_compile_definitions(episolve_cvode INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  if(EXISTS ${CVODE_INCLUDE_DIR}/mpi.h)
    find_library(CVODE_MPI_LIBRARY mpi REQUIRED)
    target_link_libraries(episolve_cvode INTERFACE ${CVODE_MPI_LIBRARY})
  else()
    find_package(MPI COMPONENTS C)
    target_link_libraries(episolve_cvode INTERFACE $<TARGET_NAME_IF_EXISTS:MPI::MPI_C>)
  endif()
endif()

episolve_bundled_plugin(bdf bdf.cpp)
target_link_libraries(bdf PRIVATE episolve_cvode Eigen3::Eigen)
target_compile_options(bdf PRIVATE ${EPISOLVE_FAST} $<$<CONFIG:Release>:-ftree-vectorize>)
