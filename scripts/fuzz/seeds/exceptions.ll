@_ZTIi = external constant ptr
@target = global ptr blockaddress(@main, %done)

define i32 @main(i32 %n) personality ptr @__gxx_personality_v0 {
entry:
  %thrown = call ptr @__cxa_allocate_exception(i64 4)
  invoke void @__cxa_throw(ptr %thrown, ptr @_ZTIi, ptr null) to label %done unwind label %pad
pad:
  %pair = landingpad { ptr, i32 } cleanup catch ptr @_ZTIi filter [1 x ptr] [ptr @_ZTIi]
  %object = extractvalue { ptr, i32 } %pair, 0
  %caught = call ptr @__cxa_begin_catch(ptr %object)
  %to = load ptr, ptr @target
  indirectbr ptr %to, [label %done, label %onward]
onward:
  resume { ptr, i32 } %pair
done:
  %r = call i32 asm "nop", "=r,r"(i32 %n)
  ret i32 %r
}

declare ptr @__cxa_allocate_exception(i64)
declare void @__cxa_throw(ptr, ptr, ptr)
declare ptr @__cxa_begin_catch(ptr)
declare i32 @__gxx_personality_v0(...)
