set(CMAKE_SYSTEM_PROCESSOR cortex-m3)
set(core_flags "-mfloat-abi=soft")
set(ABR_EDGE_QEMU_BOARD mps2-an385)
include(${CMAKE_CURRENT_LIST_DIR}/../cortex_m/toolchain.cmake)
