episolve_core_library(registry episolve_base Boost::headers ${CMAKE_DL_LIBS})
target_link_libraries(episolve_registry PRIVATE minizip::minizip)
target_compile_definitions(episolve_registry PRIVATE
  BOOST_DLL_USE_STD_FS EPISOLVE_VERSION="${PROJECT_VERSION}")
