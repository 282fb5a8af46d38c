if(NOT EPISOLVE_PYTHON)
  return()
endif()

# pip names its own interpreter. Otherwise it is the one in which ./dev keeps its tools.
if(NOT Python_EXECUTABLE AND EXISTS ${PROJECT_SOURCE_DIR}/build-python/bin/python)
  set(Python_EXECUTABLE ${PROJECT_SOURCE_DIR}/build-python/bin/python CACHE FILEPATH "Python")
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

# nanobind's own library is not held to this project's warnings.
get_directory_property(warnings COMPILE_OPTIONS)
set_directory_properties(PROPERTIES COMPILE_OPTIONS "")
nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS
  host.cpp job.cpp method.cpp module.cpp pipelines.cpp results.cpp simulation.cpp tree.cpp)
# It is written on the SDK, as a plugin is, and so cannot see the core's tables.
set_source_files_properties(method.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(_core PRIVATE ${warnings})
target_link_libraries(_core PRIVATE
  episolve_process episolve_pipeline episolve_conformance episolve_report)
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
add_dependencies(_core episolve bundled_plugins)

# The package is an installation with Python's files at its top. The build tree has one in
# python/episolve, made of links.
set(package ${PROJECT_BINARY_DIR}/python/episolve)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS episolve/*.py episolve/*.pyi episolve/py.typed)
foreach(file IN LISTS files ITEMS ${PROJECT_BINARY_DIR}/bin)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()
if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION .)
  install(FILES ${files} DESTINATION .)
endif()
