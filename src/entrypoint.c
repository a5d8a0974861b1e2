// R looks for this symbol, and the reference keeps the linker from dropping the Rust library.

void R_init_glassox_extendr(void *dll);

void R_init_glassox(void *dll) {
  R_init_glassox_extendr(dll);
}
