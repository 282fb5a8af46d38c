episolve_core_library(study episolve_solve)

# The larger questions are libraries of their own, which build side by side.
foreach(question inference stability sweep)
  get_target_property(sources episolve_study SOURCES)
  list(FILTER sources EXCLUDE REGEX "/core/study/${question}/")
  set_target_properties(episolve_study PROPERTIES SOURCES "${sources}")
  add_subdirectory(${question})
endforeach()
