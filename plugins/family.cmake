# episolve_method_family(<family> SHARED <source>... METHODS <name>... [LINKS <target>...])
# Builds a plugin for each method, from <name>.cpp with underscores for hyphens. The sources that
# they share are compiled once.
function(episolve_method_family family)
  cmake_parse_arguments(arg "" "" "SHARED;METHODS;LINKS" ${ARGN})
  add_library(${family}_family OBJECT ${arg_SHARED})
  target_link_libraries(${family}_family PRIVATE episolve::sdk ${arg_LINKS})
  foreach(method IN LISTS arg_METHODS)
    string(REPLACE "-" "_" source ${method})
    episolve_bundled_plugin(${method} ${source}.cpp)
    target_link_libraries(${method} PRIVATE ${family}_family)
  endforeach()
endfunction()
