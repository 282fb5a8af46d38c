episolve_test(property episolve_pipeline)

# The independent solver takes many small steps.
add_library(property_oracle OBJECT epidemic.cpp)
target_link_libraries(property_oracle PRIVATE episolve_numerics)
target_compile_options(property_oracle PRIVATE -O2)
target_link_libraries(test_property PRIVATE property_oracle)
