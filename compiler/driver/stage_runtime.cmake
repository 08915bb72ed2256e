# A script. Copies SOURCE/runtime into STAGED, and merges ARCHIVES into STAGED/libsettle_runtime.a with the tool AR.
cmake_minimum_required(VERSION 3.21)

file(GLOB_RECURSE copies RELATIVE "${STAGED}" "${STAGED}/runtime/*")
foreach(copy IN LISTS copies)
  if(NOT EXISTS "${SOURCE}/${copy}")
    file(REMOVE "${STAGED}/${copy}")
  endif()
endforeach()
file(GLOB_RECURSE originals RELATIVE "${SOURCE}" "${SOURCE}/runtime/*")
foreach(original IN LISTS originals)
  configure_file("${SOURCE}/${original}" "${STAGED}/${original}" COPYONLY)
endforeach()
configure_file("${SOURCE}/LICENSE" "${STAGED}/LICENSE" COPYONLY)

# The archiver's script language cannot quote, so it gets links with plain names.
file(MAKE_DIRECTORY "${STAGED}/parts")
list(REMOVE_ITEM ARCHIVES "")
set(script "CREATE merged.a\n")
foreach(archive IN LISTS ARCHIVES)
  cmake_path(GET archive FILENAME name)
  file(CREATE_LINK "${archive}" "${STAGED}/parts/${name}" SYMBOLIC)
  string(APPEND script "ADDLIB parts/${name}\n")
endforeach()
file(WRITE "${STAGED}/merge.mri" "${script}SAVE\nEND\n")
execute_process(COMMAND "${AR}" -M INPUT_FILE "${STAGED}/merge.mri" WORKING_DIRECTORY "${STAGED}"
                COMMAND_ERROR_IS_FATAL ANY)
file(REMOVE_RECURSE "${STAGED}/merge.mri" "${STAGED}/parts")
file(RENAME "${STAGED}/merged.a" "${STAGED}/libsettle_runtime.a")
