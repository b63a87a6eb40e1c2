include(CMakePackageConfigHelpers)

install(TARGETS saddle saddle-player COMPONENT programs)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT docs)
install(DIRECTORY examples docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT docs
        PATTERN __pycache__ EXCLUDE)

# The player library. These headers are its whole public interface.
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/saddle)
install(FILES common/action_set.h common/linear_algebra.h common/random.h common/seat.h
        DESTINATION ${headers}/common COMPONENT library)
install(FILES player/learner.h player/play.h DESTINATION ${headers}/player COMPONENT library)
install(DIRECTORY proto/saddle DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} COMPONENT library)
set_target_properties(saddle_player PROPERTIES EXPORT_NAME player)
install(TARGETS saddle_player saddle_common saddle_proto EXPORT SaddleTargets COMPONENT library)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/Saddle)
install(EXPORT SaddleTargets NAMESPACE Saddle:: DESTINATION ${package} COMPONENT library)
write_basic_package_version_file(SaddleConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/SaddleConfig.cmake cmake/dependencies.cmake
              ${PROJECT_BINARY_DIR}/SaddleConfigVersion.cmake
        DESTINATION ${package} COMPONENT library)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME saddle)
set(CPACK_PACKAGE_CONTACT "Saddle maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS coinor-libclp1) # Loaded at run time, so the line above misses it.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "libabsl-dev, libeigen3-dev, libgrpc++-dev, libprotobuf-dev, libssl-dev, pkg-config")
include(CPack)
