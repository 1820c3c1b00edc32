# mtl_add_monitor(NAME SPEC [FLAGS...]) makes the library NAME, with the header NAME.h, from a spec
# file. The flags are those of `mtl c`.
#
#   MTL_COMMAND      the `mtl` command, if it is not on the path
#   MTL_CARGO        likewise, `cargo`
#   MTL_RUST_TARGET  the target to build for, such as thumbv7m-none-eabi; by default the host
#   MTL_RUNTIME      the folder of mtl-monitor, in place of the one that `mtl` came from
#   MTL_TARGET_DIR   where cargo builds

find_program(MTL_COMMAND mtl REQUIRED)
find_program(MTL_CARGO cargo REQUIRED)
set(MTL_TARGET_DIR ${CMAKE_BINARY_DIR}/cargo CACHE PATH "Where cargo builds the monitors")

function(mtl_add_monitor name spec)
    get_filename_component(spec ${spec} ABSOLUTE)
    set(crate ${CMAKE_CURRENT_BINARY_DIR}/${name}_monitor)
    set(library ${MTL_TARGET_DIR}/${MTL_RUST_TARGET}/release/lib${name}_monitor.a)
    cmake_path(NORMAL_PATH library)
    if(MTL_RUNTIME)
        list(APPEND ARGN --runtime ${MTL_RUNTIME})
    endif()
    if(MTL_RUST_TARGET)
        set(target --target ${MTL_RUST_TARGET})
    endif()

    add_custom_command(
        OUTPUT ${crate}/${name}.h
        COMMAND ${MTL_COMMAND} c -f ${spec} -o ${crate} --name ${name} ${ARGN}
        DEPENDS ${spec} ${MTL_COMMAND}
        VERBATIM)
    # Cargo knows best whether the library is out of date, so it always runs.
    add_custom_target(${name}_cargo
        COMMAND ${MTL_CARGO} build --quiet --release ${target}
                --manifest-path ${crate}/Cargo.toml --target-dir ${MTL_TARGET_DIR}
        DEPENDS ${crate}/${name}.h
        BYPRODUCTS ${library}
        VERBATIM)

    add_library(${name} INTERFACE)
    add_dependencies(${name} ${name}_cargo)
    target_include_directories(${name} INTERFACE ${crate})
    target_link_libraries(${name} INTERFACE ${library})
endfunction()
