find_package(CLI11 REQUIRED)

add_library(episolve_cli STATIC
  cli.cpp completion.cpp describe.cpp messages.cpp progress_bar.cpp run.cpp signals.cpp)
target_include_directories(episolve_cli PUBLIC ${PROJECT_SOURCE_DIR}/hosts)
target_link_libraries(episolve_cli
  PUBLIC episolve_process episolve_pipeline
  PRIVATE episolve_conformance episolve_report CLI11::CLI11 nlohmann_json::nlohmann_json)

add_executable(episolve main.cpp)
target_link_libraries(episolve PRIVATE episolve_cli)
