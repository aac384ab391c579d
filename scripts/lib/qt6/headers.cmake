# Read by QGIS's own project. Most of its build time goes to reading the same headers again.
function(precompile_common_headers)
  set(common <QtCore> <QtGui> <QDomDocument> \"qgsapplication.h\" \"qgsproject.h\" \"qgssettings.h\"
      \"qgssymbol.h\" \"qgsvectorlayer.h\" \"qgsrasterlayer.h\" \"qgsrendercontext.h\")
  set(widgets <QtWidgets> \"qgsmapcanvas.h\")
  set(for_qgis_core ${common})
  set(for_qgis_analysis ${common} \"qgsprocessingalgorithm.h\")
  set(for_qgis_gui ${common} ${widgets})
  set(for_qgis_app ${common} ${widgets} \"qgisapp.h\")
  foreach(target qgis_core qgis_analysis qgis_gui qgis_app)
    foreach(header ${for_${target}})
      string(REPLACE ">" "$<ANGLE-R>" header ${header})
      target_precompile_headers(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${header}>")
    endforeach()
    # These have flags of their own, or names that clash with the headers.
    get_target_property(sources ${target} SOURCES)
    list(FILTER sources INCLUDE REGEX "/external/|qgsexpression_texts|qgspointcloudrequest")
    if(sources)
      set_source_files_properties(${sources} TARGET_DIRECTORY ${target}
                                  PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
    endif()
  endforeach()
endfunction()
cmake_language(DEFER CALL precompile_common_headers)
