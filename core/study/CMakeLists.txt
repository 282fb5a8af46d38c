foreach(question inference stability sweep)
  add_subdirectory(${question})
endforeach()
