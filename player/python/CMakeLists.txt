# The full Python package: `saddle` with its native module, and the two programs.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module
             OPTIONAL_COMPONENTS Development.SABIModule)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS native/*.cc)
# nanobind heeds STABLE_ABI from Python 3.12 on.
nanobind_add_module(_native STABLE_ABI NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
set_target_properties(_native PROPERTIES UNITY_BUILD ${SADDLE_JOIN_FOLDERS})
target_link_libraries(_native PRIVATE saddle_player)
target_link_options(_native PRIVATE LINKER:--exclude-libs,ALL)
add_custom_target(python_package DEPENDS _native saddle saddle-player)

set(only_for_python COMPONENT python EXCLUDE_FROM_ALL)
install(DIRECTORY saddle ${PROJECT_SOURCE_DIR}/python/saddle_games DESTINATION . ${only_for_python}
        PATTERN __pycache__ EXCLUDE)
install(TARGETS _native DESTINATION saddle ${only_for_python})
install(TARGETS saddle saddle-player DESTINATION saddle_games.bin ${only_for_python})

# auditwheel copies in only libraries that something links. So a wheel loads CLP through an empty
# library that does.
if(SKBUILD)
  file(CONFIGURE OUTPUT empty.cc CONTENT "")
  add_library(saddle_clp MODULE ${CMAKE_CURRENT_BINARY_DIR}/empty.cc)
  target_link_libraries(saddle_clp PRIVATE -Wl,--no-as-needed ${CLP_LIBRARY})
  add_dependencies(python_package saddle_clp)
  install(TARGETS saddle_clp DESTINATION saddle_games.bin ${only_for_python})
endif()
