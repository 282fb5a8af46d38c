find_package(yaml-cpp REQUIRED)
if(TARGET yaml-cpp::yaml-cpp)
  set(yaml_library yaml-cpp::yaml-cpp)
else()
  set(yaml_library yaml-cpp)
endif()

episolve_core_library(pipeline
  episolve_data episolve_inference episolve_report episolve_stability episolve_sweep)
target_link_libraries(episolve_pipeline PRIVATE ${yaml_library} nlohmann_json::nlohmann_json)
target_compile_definitions(episolve_pipeline PRIVATE EPISOLVE_VERSION="${PROJECT_VERSION}")
