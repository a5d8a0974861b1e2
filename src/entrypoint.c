// The two things that Rust cannot do: be the symbol that R looks for, and call setjmp().

#include <setjmp.h>

#define R_NO_REMAP
#include <Rinternals.h>
#include <R_ext/Rdynload.h>

void glassox_register(DllInfo *dll);

void R_init_glassox(DllInfo *dll) {
  glassox_register(dll);
}

static void come_back(void *place, Rboolean is_jumping) {
  if (is_jumping) longjmp(*(jmp_buf *)place, 1);
}

// Gives `action(data)`. If R jumps out of that, for an error or an interrupt, gives NULL and keeps the jump in `token`.
SEXP glassox_hold_jump(SEXP (*action)(void *), void *data, SEXP token) {
  jmp_buf place;
  if (setjmp(place)) return NULL;
  SEXP result = R_UnwindProtect(action, data, come_back, &place, token);
  // While the token refers to the result, R counts that as shared, and copies it before any change.
  SETCAR(token, R_NilValue);
  return result;
}
