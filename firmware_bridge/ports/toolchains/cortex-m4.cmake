set(CMAKE_SYSTEM_PROCESSOR cortex-m4)
set(core_flags "-mfloat-abi=hard -mfpu=fpv4-sp-d16")
set(ABR_EDGE_QEMU_BOARD mps2-an386)
include(${CMAKE_CURRENT_LIST_DIR}/../cortex_m/toolchain.cmake)
