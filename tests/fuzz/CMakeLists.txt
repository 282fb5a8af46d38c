# With EPISOLVE_FUZZ, libFuzzer drives each <name>_fuzz.cpp. Otherwise a test replays its seeds.
add_custom_target(fuzzers)
if(NOT EPISOLVE_FUZZ)
  add_library(fuzz_replay OBJECT replay.cpp)
endif()

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_fuzz.cpp)
foreach(source IN LISTS sources)
  string(REPLACE _fuzz.cpp "" name ${source})
  add_executable(fuzz_${name} ${source})
  target_link_libraries(fuzz_${name} PRIVATE
    episolve_pipeline episolve_process episolve_model episolve_data)
  target_compile_definitions(fuzz_${name} PRIVATE EPISOLVE_PROGRAM="$<TARGET_FILE:episolve>")
  set_target_properties(fuzz_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_dependencies(fuzzers fuzz_${name} episolve bundled_plugins)
  if(EPISOLVE_FUZZ)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_link_libraries(fuzz_${name} PRIVATE fuzz_replay)
    add_test(NAME seeds_${name} COMMAND fuzz_${name} ${CMAKE_CURRENT_SOURCE_DIR}/corpus/${name})
  endif()
endforeach()
