# libSBML's own package file wants every one of its parts, so the libraries are found directly.
find_path(SBML_INCLUDE_DIR sbml/SBMLDocument.h REQUIRED)
find_library(SBML_LIBRARY sbml REQUIRED)
add_library(episolve_libsbml INTERFACE)
target_include_directories(episolve_libsbml SYSTEM INTERFACE ${SBML_INCLUDE_DIR})

# Binding the shared library's symbols takes longer than reading and solving a typical model.
option(EPISOLVE_STATIC_SBML "Link libSBML into its plugin, if its archive is installed" ON)
find_library(SBML_ARCHIVE sbml-static)
find_library(SBML_XML_LIBRARY xml2)
find_library(SBML_BZIP2_LIBRARY bz2)
if(EPISOLVE_STATIC_SBML AND SBML_ARCHIVE AND SBML_XML_LIBRARY AND SBML_BZIP2_LIBRARY)
  target_link_libraries(episolve_libsbml INTERFACE
    ${SBML_ARCHIVE} ${SBML_XML_LIBRARY} ${SBML_BZIP2_LIBRARY} ZLIB::ZLIB)
  # Its licence asks that its notice go wherever its code does.
  install(FILES /usr/share/doc/libsbml5-dev/copyright OPTIONAL
    DESTINATION share/doc/episolve RENAME libsbml-copyright)
else()
  target_link_libraries(episolve_libsbml INTERFACE ${SBML_LIBRARY})
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
episolve_bundled_plugin(sbml ${sources})
target_link_libraries(sbml PRIVATE episolve_libsbml)
target_link_options(sbml PRIVATE LINKER:--gc-sections)
