# abr_edge_add_model(TARGET PACK) compiles a model pack into TARGET, as abr_model_pack.
# The released packs are ${ABR_EDGE_MODELS}/<species>.abrpack.
function(abr_edge_add_model target pack)
  get_filename_component(pack "${pack}" ABSOLUTE)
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
