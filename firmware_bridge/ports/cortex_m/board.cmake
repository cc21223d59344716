# Firmware for Arm's MPS2 AN386 board, which QEMU emulates.
set(port ${CMAKE_CURRENT_LIST_DIR})

function(abr_edge_image name)
  add_executable(${name} ${port}/startup.c ${ARGN})
  set_target_properties(${name} PROPERTIES SUFFIX .elf LINK_DEPENDS ${port}/an386.ld)
  target_include_directories(${name} PRIVATE src tools)
  target_link_libraries(${name} PRIVATE abr_edge)
  target_link_options(${name} PRIVATE -nostartfiles -T${port}/an386.ld -Wl,--gc-sections)
endfunction()

abr_edge_image(abr_board ${port}/main.c tools/link.c)
abr_edge_add_model(abr_board ${ABR_EDGE_PACK})

# The kernels' test prints and exits through the debugger, and needs more stack.
add_executable(test_kernels tests/kernels.c ${port}/semihosted.c)
target_include_directories(test_kernels PRIVATE src)
target_link_libraries(test_kernels PRIVATE abr_edge)
target_link_options(test_kernels PRIVATE --specs=rdimon.specs -Wl,--section-start=.vectors=0)
add_test(NAME kernels COMMAND qemu-system-arm -M mps2-an386 -nic none -display none -semihosting
                              -kernel $<TARGET_FILE:test_kernels>)
