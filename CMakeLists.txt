cmake_minimum_required(VERSION 3.18)
project(bim_gt LANGUAGES CXX)

option(BIM_GT_STRICT "Treat compiler warnings as errors" OFF)
option(BIM_GT_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
# Fused multiply-adds would make results differ between processors.
set(flags -Wall -Wextra -Wshadow -ffp-contract=off)
if(BIM_GT_STRICT)
  list(APPEND flags -Werror)
endif()
if(BIM_GT_SANITIZE)
  list(APPEND flags -g -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  set(symbols NOSTRIP)
  add_link_options(-fsanitize=address,undefined)
endif()

nanobind_add_module(_core ${symbols} NOMINSIZE NB_SUPPRESS_WARNINGS
  bim_gt/core/module.cpp bim_gt/coverage/bindings.cpp bim_gt/engines/native/bindings.cpp)
target_include_directories(_core PRIVATE bim_gt)
target_compile_options(_core PRIVATE ${flags})

# The vector loops are built once for each instruction set, and one is chosen at run time.
function(add_stages name)
  add_library(${name} OBJECT bim_gt/engines/native/stages.cpp)
  target_compile_definitions(${name} PRIVATE BIM_STAGES=${name})
  target_compile_options(${name} PRIVATE ${flags} ${ARGN})
  target_link_libraries(_core PRIVATE ${name})
endfunction()
add_stages(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_definitions(_core PRIVATE BIM_X86)
  add_stages(avx2 -DBIM_AVX2 -mavx2 -mbmi -mbmi2 -mpopcnt)
  add_stages(avx512 -DBIM_AVX512 -mavx512f -mavx512bw -mavx512dq -mavx512cd -mbmi -mbmi2 -mpopcnt)
endif()

install(TARGETS _core LIBRARY DESTINATION bim_gt/core)
