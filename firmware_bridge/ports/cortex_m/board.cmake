# Firmware for Arm's MPS2 and MPS3 boards, which QEMU emulates.
set(port ${CMAKE_CURRENT_LIST_DIR})

foreach(name abr_board abr_board_live)
  add_executable(${name} ${port}/startup.c ${port}/main.c tools/link.c)
  abr_edge_add_model(${name} ${ABR_EDGE_PACK})
  set_target_properties(${name} PROPERTIES SUFFIX .elf LINK_DEPENDS ${port}/board.ld)
  target_include_directories(${name} PRIVATE tools)
  target_link_libraries(${name} PRIVATE abr_edge)
  target_link_options(${name} PRIVATE -nostartfiles -T${port}/board.ld -Wl,--gc-sections)
endforeach()
target_compile_definitions(abr_board PRIVATE LINK_WITHOUT_LIVE)

# These print and exit through the debugger, and need more stack.
function(abr_semihosted_program name source)
  add_executable(${name} ${source} ${port}/semihosted.c)
  target_include_directories(${name} PRIVATE src tests ${port})
  target_link_libraries(${name} PRIVATE abr_edge)
  target_link_options(${name} PRIVATE --specs=rdimon.specs -Wl,--section-start=.vectors=0)
endfunction()

abr_semihosted_program(example_stream examples/stream.c)
abr_edge_add_model(example_stream human)
abr_semihosted_program(push_cost ${port}/push_cost.c)
abr_semihosted_program(test_kernels tests/kernels.c)
if(NOT ABR_EDGE_QEMU_BOARD) # with a toolchain file of your own
  set(ABR_EDGE_QEMU_BOARD mps2-an386)
endif()
add_test(NAME kernels COMMAND qemu-system-arm -M ${ABR_EDGE_QEMU_BOARD} -nic none -display none
                              -semihosting -kernel $<TARGET_FILE:test_kernels>)
