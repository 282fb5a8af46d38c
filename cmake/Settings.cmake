# Compiler settings, and the functions through which each folder declares its targets.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# The core may be linked into a shared library, and shows none of its names to the process then.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# Code that reads and writes files gains little from -O2, and takes far longer to compile with it.
# The folders whose loops a solve spends its time in ask for more.
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -DNDEBUG")
set(EPISOLVE_FAST $<$<CONFIG:Release>:-O2>)
# For loops over lanes that must run on vectors, and give to the bit what one lane alone would.
set(EPISOLVE_EXACT_LANES -fopenmp-simd -fno-trapping-math -ffp-contract=off -Wno-pass-failed)

# The build tree is laid out as an installation is, so the program finds its plugins in both.
set(EPISOLVE_PLUGIN_DIR lib/episolve/plugins)
set(EPISOLVE_PACKAGE_DIR lib/cmake/episolve)
set(EPISOLVE_TEMPLATE_DIR share/episolve/templates)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)

# With paths made relative to the checkout, a second checkout reuses the cache.
if(EPISOLVE_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  find_program(CCACHE_PROGRAM ccache)
  if(CCACHE_PROGRAM)
    set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE_PROGRAM})
  endif()
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow)
if(EPISOLVE_WERROR)
  add_compile_options(-Werror)
endif()

# Adds every folder below `parent` that has a CMakeLists.txt, but for those named after it.
function(episolve_add_subdirectories parent)
  file(GLOB lists CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${parent}/*/CMakeLists.txt)
  foreach(list IN LISTS lists)
    get_filename_component(folder ${list} DIRECTORY)
    get_filename_component(name ${folder} NAME)
    if(NOT name IN_LIST ARGN)
      add_subdirectory(${folder})
    endif()
  endforeach()
endfunction()

# The static library episolve_<name>, from this folder's sources. Further arguments are its links.
function(episolve_core_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(episolve_${name} STATIC ${sources})
  target_include_directories(episolve_${name} PUBLIC ${PROJECT_SOURCE_DIR}/core)
  target_link_libraries(episolve_${name} PUBLIC episolve::sdk fmt::fmt ${ARGN})
  set_property(GLOBAL APPEND PROPERTY EPISOLVE_CORE_LIBRARIES episolve_${name})
endfunction()

# A plugin that ships with the program. It is built exactly as anyone else's is.
function(episolve_bundled_plugin name)
  episolve_add_plugin(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${EPISOLVE_PLUGIN_DIR})
  install(TARGETS ${name} LIBRARY DESTINATION ${EPISOLVE_PLUGIN_DIR})
  add_dependencies(bundled_plugins ${name})
endfunction()

# A model that ships as the file <name>.yaml in this folder.
function(episolve_bundled_model_file name)
  configure_file(${name}.yaml ${PROJECT_BINARY_DIR}/${EPISOLVE_PLUGIN_DIR}/${name}.yaml COPYONLY)
  install(FILES ${name}.yaml DESTINATION ${EPISOLVE_PLUGIN_DIR})
endfunction()

add_custom_target(bundled_plugins ALL)

include(${PROJECT_SOURCE_DIR}/core/sdk/cmake/EpisolvePlugin.cmake)
