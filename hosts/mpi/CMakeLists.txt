# A wheel would have to carry an MPI of its own.
if(SKBUILD)
  return()
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
if(NOT MPI_CXX_FOUND)
  message(STATUS "MPI was not found, so episolve-mpi is not built")
  return()
endif()

add_executable(episolve-mpi main.cpp mailbox.cpp leader.cpp helper.cpp)
target_link_libraries(episolve-mpi PRIVATE episolve_cli episolve_sweep MPI::MPI_CXX Threads::Threads)
