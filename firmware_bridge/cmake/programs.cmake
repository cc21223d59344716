# Everything but the library: the board's firmware, or the programs and tests of a hosted system.
set(ABR_EDGE_PACK ${ABR_EDGE_MODELS}/human.abrpack CACHE FILEPATH "The pack in the board's flash")

if(CMAKE_SYSTEM_NAME STREQUAL Generic)
  include(ports/cortex_m/board.cmake)
  return()
endif()

add_library(abr_human OBJECT)
target_link_libraries(abr_human PUBLIC abr_edge)
abr_edge_add_model(abr_human human)

function(abr_edge_program name library)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE ${library})
  target_include_directories(${name} PRIVATE src tools)
endfunction()

abr_edge_program(abr_conformance abr_edge_shared tools/conformance.c tools/link.c)
file(GLOB packs ${ABR_EDGE_MODELS}/*.abrpack)
foreach(pack ${packs})
  get_filename_component(name ${pack} NAME_WE)
  add_test(NAME conformance_${name}
           COMMAND abr_conformance ${pack} ${ABR_EDGE_MODELS}/${name}.vectors)
endforeach()

abr_edge_program(abr_benchmark abr_edge tools/benchmark.c)
add_test(NAME benchmark COMMAND abr_benchmark ${ABR_EDGE_MODELS}/human.abrpack 1)

abr_edge_program(example_series abr_human examples/series.c)
abr_edge_program(example_live abr_human examples/live.c)

file(GLOB tests RELATIVE ${PROJECT_SOURCE_DIR}/tests tests/*.c)
list(TRANSFORM tests REPLACE "\\.c$" "")
foreach(name ${tests})
  abr_edge_program(test_${name} abr_human tests/${name}.c)
  add_test(NAME ${name} COMMAND test_${name})
endforeach()

foreach(name save restore)
  add_test(NAME restart_${name} COMMAND test_restart ${name} saved_series)
endforeach()
set_tests_properties(restart_save PROPERTIES FIXTURES_SETUP saved_series)
set_tests_properties(restart_restore PROPERTIES FIXTURES_REQUIRED saved_series)

if(ABR_EDGE_FUZZ)
  foreach(name pack samples sweeps)
    abr_edge_program(fuzz_${name} abr_human fuzz/${name}.c)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()
