cmake_minimum_required(VERSION 3.21)

file(STRINGS include/abr_edge.h version_lines REGEX "^#define ABR_VERSION_[A-Z]+ ")
string(REGEX MATCHALL "[0-9]+" version_parts "${version_lines}")
list(JOIN version_parts . version)
project(abr_edge VERSION ${version} LANGUAGES C)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

file(GLOB sources CONFIGURE_DEPENDS src/*.c src/kernels/*.c)
add_library(abr_edge_shared SHARED ${sources})
target_include_directories(abr_edge_shared PUBLIC include)
target_compile_definitions(abr_edge_shared PRIVATE ABR_BUILD_SHARED)
target_compile_options(abr_edge_shared PRIVATE -Wall -Wextra -Wconversion -Wshadow -pedantic)
set_target_properties(abr_edge_shared PROPERTIES OUTPUT_NAME abr_edge C_STANDARD 99 C_EXTENSIONS OFF C_VISIBILITY_PRESET hidden)
