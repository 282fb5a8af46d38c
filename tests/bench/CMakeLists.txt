# The programs that `run` drives. They are built for this processor and are never installed.
function(episolve_bench name)
  add_executable(bench_${name} ${name}_bench.cpp)
  target_link_libraries(bench_${name} PRIVATE fmt::fmt ${ARGN})
  target_compile_definitions(bench_${name} PRIVATE EPISOLVE_PROGRAM="$<TARGET_FILE:episolve>")
  set_target_properties(bench_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
endfunction()

episolve_bench(episolve episolve_pipeline episolve_process)
episolve_bench(odeint Boost::headers)
episolve_bench(cvode episolve_cvode)
episolve_bench(stiff episolve_pipeline episolve_process episolve_cvode)
target_compile_options(bench_episolve PRIVATE -O2)
target_compile_options(bench_stiff PRIVATE -O3)
target_compile_options(bench_odeint PRIVATE -O3 -march=native)
target_compile_options(bench_cvode PRIVATE -O3 -march=native)
