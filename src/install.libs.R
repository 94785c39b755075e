# Installs the compiled code. The LibTorch object, if one was built, keeps its folder, which is
# where R/libtorch.R looks for it.

libs <- file.path(R_PACKAGE_DIR, paste0("libs", R_ARCH))
for (file in Sys.glob(c("symbols.rds", paste0(c("*", "libtorch/*"), SHLIB_EXT)))) {
  dir.create(dirname(file.path(libs, file)), recursive = TRUE, showWarnings = FALSE)
  stopifnot(file.copy(file, file.path(libs, file), overwrite = TRUE))
}
