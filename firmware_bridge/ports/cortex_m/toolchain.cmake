# What the Cortex-M toolchain files share. Each sets `core_flags`, and the board that QEMU emulates.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_C_FLAGS_INIT "-mcpu=${CMAKE_SYSTEM_PROCESSOR} -mthumb ${core_flags}")
string(APPEND CMAKE_C_FLAGS_INIT " -ffunction-sections -fdata-sections")
set(CMAKE_C_FLAGS_RELEASE "-O2" CACHE STRING "-O3 costs flash and stack for little speed")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
