episolve_test(methods_numerical episolve::sdk fmt::fmt)
target_include_directories(test_methods_numerical PRIVATE ${PROJECT_SOURCE_DIR}/plugins)
