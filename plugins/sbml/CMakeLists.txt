# libSBML's own package file wants the development files of all that it links.
find_path(SBML_INCLUDE_DIR sbml/SBMLDocument.h REQUIRED)
find_library(SBML_LIBRARY sbml REQUIRED)
add_library(episolve_libsbml INTERFACE)
target_include_directories(episolve_libsbml SYSTEM INTERFACE ${SBML_INCLUDE_DIR})
target_link_libraries(episolve_libsbml INTERFACE ${SBML_LIBRARY})

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
episolve_bundled_plugin(sbml ${sources})
target_link_libraries(sbml PRIVATE episolve_libsbml)
