declare ptr @_ZnwmSt11align_val_t(i64)

define i32 @main() {
  %block = call ptr @_ZnwmSt11align_val_t(i64 4)
  ret i32 0
}
