# abr_edge_add_model(TARGET PACK) compiles a model pack into TARGET, as abr_model_pack.
# PACK is a file, or the name of a released model: ${ABR_EDGE_MODELS}/<name>.abrpack.
function(abr_edge_add_model target model)
  get_filename_component(pack "${model}" ABSOLUTE)
  if(NOT EXISTS "${pack}" OR IS_DIRECTORY "${pack}")
    set(pack "${ABR_EDGE_MODELS}/${model}.abrpack")
  endif()
  if(NOT EXISTS "${pack}")
    file(GLOB names RELATIVE "${ABR_EDGE_MODELS}" "${ABR_EDGE_MODELS}/*.abrpack")
    list(TRANSFORM names REPLACE "\\.abrpack$" "")
    list(JOIN names ", " names)
    message(FATAL_ERROR "No pack or released model '${model}'; use ${names}, or give a pack's path")
  endif()
  file(SIZE "${pack}" size)
  file(READ "${pack}" bytes HEX)
  # Words, not bytes, so that every compiler aligns it.
  string(REGEX REPLACE "(..)(..)(..)(..)" "0x\\4\\3\\2\\1,\n" words "${bytes}")
  set(source "${CMAKE_CURRENT_BINARY_DIR}/${target}_model.c")
  file(CONFIGURE OUTPUT "${source}" CONTENT "#include <abr_edge.h>
const uint32_t abr_model_pack_size = ${size};
const uint32_t abr_model_pack[] = {\n${words}};\n")
  if(NOT CMAKE_C_COMPILER_LOADED)
    set_source_files_properties("${source}" PROPERTIES LANGUAGE CXX)
  endif()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${pack}")
  target_sources(${target} PRIVATE "${source}")
endfunction()
