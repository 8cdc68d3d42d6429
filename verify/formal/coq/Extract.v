(** Extraction to OCaml. Numbers become machine integers and tables become arrays, by machine.ml. *)

From Coq Require Import Extraction ExtrOcamlBasic.
From Formal Require Import Checker.

Extract Inductive nat => "int" ["0" "Machine.succ"] "Machine.case".

Extract Inlined Constant Init.Nat.add => "Machine.add".
Extract Inlined Constant Init.Nat.sub => "Machine.sub".
Extract Inlined Constant Init.Nat.mul => "Machine.mul".
Extract Inlined Constant Nat.div => "Machine.div".
Extract Inlined Constant Nat.max => "Machine.max".
Extract Inlined Constant Nat.min => "Machine.min".
Extract Inlined Constant Nat.eqb => "Machine.equal".
Extract Inlined Constant Nat.ltb => "Machine.less".
Extract Inlined Constant Nat.leb => "Machine.at_most".
Extract Inlined Constant Nat.even => "Machine.even".
Extract Inlined Constant Nat.lxor => "Machine.xor".
Extract Inlined Constant Nat.testbit => "Machine.testbit".
Extract Inlined Constant negb => "not".
Extract Inlined Constant length => "Stdlib.List.length".
Extract Inlined Constant seq => "Machine.seq".

(** The constructor has no counterpart, so any use of it outside these four would not compile. *)
Extract Inductive table => "Machine.table" ["Machine.no_constructor"] "Machine.no_match".
Extract Inlined Constant make => "Machine.make".
Extract Inlined Constant get => "Machine.get".
Extract Inlined Constant set => "Machine.set".
Extract Inlined Constant put => "Machine.put".

Extraction "checker.ml" jobs.
