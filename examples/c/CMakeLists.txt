cmake_minimum_required(VERSION 3.20)
project(mtl_example C CXX)

set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 11)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options(-Os -Wall -Wextra -pedantic -Werror)

include(mtl.cmake)
mtl_add_monitor(uart uart.mtl)
mtl_add_monitor(charger charger.mtl --recorder 16 --freeze)

if(CMAKE_CROSSCOMPILING)
    add_library(board OBJECT cortex-m3/board.c)
    # A program with no monitor, to measure against.
    add_executable(empty cortex-m3/empty.c)
    target_link_libraries(empty board)
else()
    add_library(board OBJECT host.c)
endif()

add_executable(late_ack late_ack.c)
target_link_libraries(late_ack board uart)

add_executable(overheat overheat.cpp)
target_link_libraries(overheat board charger uart)
