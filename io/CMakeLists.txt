sumcor_library(sumcor_io
  SOURCES
    adjust.cc graph_file.cc labels.cc npz_writer.cc read.cc read_files.cc read_options.cc write_matrix.cc
    base/compression.cc base/encoding.cc base/file.cc base/held_file.cc base/reader_checks.cc base/scratch_file.cc
    formats/anndata.cc formats/child_process.cc formats/hdf5_file.cc formats/matlab.cc
    formats/matrix_market.cc formats/npy.cc formats/npz.cc formats/registry.cc formats/svmlight.cc
    formats/tenx.cc formats/text.cc
    store/archive.cc store/model_file.cc store/summary_json.cc store/view_file.cc
    store/view_models.cc store/slim_model.cc store/study_sections.cc
    table/body.cc table/cells.cc table/columns.cc table/delimiter.cc table/dialects.cc
    table/header.cc table/labels.cc table/layout.cc table/long_table.cc table/exports.cc table/numeric_header.cc
    table/sample.cc table/summary_rows.cc table/table_reader.cc
    xlsx/sheet_reader.cc xlsx/sheet_text.cc xlsx/workbook.cc xlsx/xml.cc
  PUBLIC sumcor_core
  PRIVATE absl::flat_hash_map Iconv::Iconv ICU::uc ${bz2_LIBRARY} ${deflate_LIBRARY} ${expat_LIBRARY} ${lzf_LIBRARY} ${minizip_LIBRARY}
          ${uchardet_LIBRARY} ${xxhash_LIBRARY} ${z_LIBRARY}
          $<BUILD_INTERFACE:FastFloat::fast_float> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

# These two are loaded on demand, so only their headers are needed here.
set_source_files_properties(formats/anndata.cc formats/hdf5_file.cc formats/matlab.cc PROPERTIES
  COMPILE_OPTIONS "-isystem${hdf5_INCLUDE_DIR}"
  COMPILE_DEFINITIONS "SUMCOR_HDF5_SONAME=\"${hdf5_SONAME}\";SUMCOR_MATIO_SONAME=\"${matio_SONAME}\"")

if(with_command)
  sumcor_library(sumcor_command SOURCES command_line.cc PUBLIC sumcor_core PRIVATE CLI11::CLI11)
endif()
