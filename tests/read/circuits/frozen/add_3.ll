; toffolio-format 3
; title "add n=3"
; register {"id": "a", "name": "a", "width": 3, "role": "input", "signed": false, "point": 0}
; register {"id": "b", "name": "b", "width": 3, "role": "input", "signed": false, "point": 0}
; contract true
; output {"b": "b + a"}
; end
; block 0 {"ands": "", "gates": 13}
; block 1 {"name": "add", "width": 8, "registers": [{"name": "a", "wires": "0..2"}, {"name": "b", "wires": "3..5"}], "contract": {"output": {"b": "b + a"}}, "ands": "0..1", "gates": 13}

@0 = internal constant [10 x i8] c"Registers\00"
@1 = internal constant [2 x i8] c"a\00"
@2 = internal constant [5 x i8] c"a[0]\00"
@3 = internal constant [5 x i8] c"a[1]\00"
@4 = internal constant [5 x i8] c"a[2]\00"
@5 = internal constant [2 x i8] c"b\00"
@6 = internal constant [5 x i8] c"b[0]\00"
@7 = internal constant [5 x i8] c"b[1]\00"
@8 = internal constant [5 x i8] c"b[2]\00"

define i64 @main() #0 {
entry:
  call void @__quantum__rt__initialize(ptr null)
  br label %body
body:
  ; call 1 on 0..7
  call void @__quantum__qis__ccx__body(ptr null, ptr inttoptr (i64 3 to ptr), ptr inttoptr (i64 6 to ptr))
  call void @__quantum__qis__cx__body(ptr inttoptr (i64 1 to ptr), ptr inttoptr (i64 4 to ptr))
  call void @__quantum__qis__cx__body(ptr inttoptr (i64 1 to ptr), ptr inttoptr (i64 6 to ptr))
  call void @__quantum__qis__ccx__body(ptr inttoptr (i64 4 to ptr), ptr inttoptr (i64 6 to ptr), ptr inttoptr (i64 7 to ptr))
  call void @__quantum__qis__cx__body(ptr inttoptr (i64 1 to ptr), ptr inttoptr (i64 7 to ptr))
  call void @__quantum__qis__cx__body(ptr inttoptr (i64 2 to ptr), ptr inttoptr (i64 5 to ptr))
  call void @__quantum__qis__cx__body(ptr inttoptr (i64 7 to ptr), ptr inttoptr (i64 5 to ptr))
  call void @__quantum__qis__cx__body(ptr inttoptr (i64 1 to ptr), ptr inttoptr (i64 7 to ptr))
  ; unand
  call void @__quantum__qis__h__body(ptr inttoptr (i64 7 to ptr))
  call void @__quantum__qis__mz__body(ptr inttoptr (i64 7 to ptr), ptr inttoptr (i64 6 to ptr))
  %is8_2 = call i1 @__quantum__rt__read_result(ptr inttoptr (i64 6 to ptr))
  br i1 %is8_2, label %then8_2, label %next8_2
then8_2:
  call void @__quantum__qis__cz__body(ptr inttoptr (i64 4 to ptr), ptr inttoptr (i64 6 to ptr))
  br label %next8_2
next8_2:
  call void @__quantum__qis__reset__body(ptr inttoptr (i64 7 to ptr))
  call void @__quantum__qis__cx__body(ptr inttoptr (i64 1 to ptr), ptr inttoptr (i64 6 to ptr))
  call void @__quantum__qis__cx__body(ptr inttoptr (i64 6 to ptr), ptr inttoptr (i64 4 to ptr))
  ; unand
  call void @__quantum__qis__h__body(ptr inttoptr (i64 6 to ptr))
  call void @__quantum__qis__mz__body(ptr inttoptr (i64 6 to ptr), ptr inttoptr (i64 6 to ptr))
  %is11_2 = call i1 @__quantum__rt__read_result(ptr inttoptr (i64 6 to ptr))
  br i1 %is11_2, label %then11_2, label %next11_2
then11_2:
  call void @__quantum__qis__cz__body(ptr null, ptr inttoptr (i64 3 to ptr))
  br label %next11_2
next11_2:
  call void @__quantum__qis__reset__body(ptr inttoptr (i64 6 to ptr))
  call void @__quantum__qis__cx__body(ptr null, ptr inttoptr (i64 3 to ptr))
  ; return 1
  br label %measurements
measurements:
  call void @__quantum__qis__mz__body(ptr null, ptr null)
  call void @__quantum__qis__mz__body(ptr inttoptr (i64 1 to ptr), ptr inttoptr (i64 1 to ptr))
  call void @__quantum__qis__mz__body(ptr inttoptr (i64 2 to ptr), ptr inttoptr (i64 2 to ptr))
  call void @__quantum__qis__mz__body(ptr inttoptr (i64 3 to ptr), ptr inttoptr (i64 3 to ptr))
  call void @__quantum__qis__mz__body(ptr inttoptr (i64 4 to ptr), ptr inttoptr (i64 4 to ptr))
  call void @__quantum__qis__mz__body(ptr inttoptr (i64 5 to ptr), ptr inttoptr (i64 5 to ptr))
  br label %output
output:
  call void @__quantum__rt__tuple_record_output(i64 2, ptr @0)
  call void @__quantum__rt__array_record_output(i64 3, ptr @1)
  call void @__quantum__rt__result_record_output(ptr null, ptr @2)
  call void @__quantum__rt__result_record_output(ptr inttoptr (i64 1 to ptr), ptr @3)
  call void @__quantum__rt__result_record_output(ptr inttoptr (i64 2 to ptr), ptr @4)
  call void @__quantum__rt__array_record_output(i64 3, ptr @5)
  call void @__quantum__rt__result_record_output(ptr inttoptr (i64 3 to ptr), ptr @6)
  call void @__quantum__rt__result_record_output(ptr inttoptr (i64 4 to ptr), ptr @7)
  call void @__quantum__rt__result_record_output(ptr inttoptr (i64 5 to ptr), ptr @8)
  ret i64 0
}

declare void @__quantum__qis__ccx__body(ptr, ptr, ptr)
declare void @__quantum__qis__cx__body(ptr, ptr)
declare void @__quantum__qis__cz__body(ptr, ptr)
declare void @__quantum__qis__h__body(ptr)
declare void @__quantum__qis__mz__body(ptr, ptr writeonly) #1
declare void @__quantum__qis__reset__body(ptr) #1
declare i1 @__quantum__rt__read_result(ptr readonly)
declare void @__quantum__rt__initialize(ptr)
declare void @__quantum__rt__tuple_record_output(i64, ptr)
declare void @__quantum__rt__array_record_output(i64, ptr)
declare void @__quantum__rt__result_record_output(ptr, ptr)

attributes #0 = { "entry_point" "output_labeling_schema"="labeled" "qir_profiles"="adaptive_profile" "required_num_qubits"="8" "required_num_results"="7" }
attributes #1 = { "irreversible" }

!llvm.module.flags = !{!0, !1, !2, !3}
!0 = !{i32 1, !"qir_major_version", i32 2}
!1 = !{i32 7, !"qir_minor_version", i32 0}
!2 = !{i32 1, !"dynamic_qubit_management", i1 false}
!3 = !{i32 1, !"dynamic_result_management", i1 false}
