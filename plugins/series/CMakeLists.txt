include(../family.cmake)
episolve_method_family(series SHARED expansion.cpp METHODS dtm tsm)
target_sources(tsm PRIVATE formula.cpp formula_text.cpp formula_table.cpp)
episolve_bundled_plugin(power-series power_series.cpp)
