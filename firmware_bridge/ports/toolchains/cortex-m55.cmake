set(CMAKE_SYSTEM_PROCESSOR cortex-m55)
set(core_flags "-mfloat-abi=hard")
set(ABR_EDGE_QEMU_BOARD mps3-an547)
include(${CMAKE_CURRENT_LIST_DIR}/../cortex_m/toolchain.cmake)
