(** The definitions give the Steane code and the five-qubit code distance 3, and not 4. Coq itself runs the
    checker here, so these rest on no extraction. *)

From Formal Require Import Statement Checker CheckerProof Theorems.

Definition exactly (d : nat) : interval := {| lower := d; upper := Some d |}.

(** One tree for each column, and no other hint than a logical. *)
Definition plain_hints (columns : nat) (logical separator : vector) : hints :=
  let w := {| logical_word := logical; separator := separator |} in
  let no_cuts := {| masks := []; cut_weights := []; cut_sums := []; capacity := 0 |} in
  let p := {| share_unit := 6; parity_checks := []; lights := []; family_hints := repeat [] columns;
              leaf_blocks := []; packing := no_cuts;
              symmetries := []; steps := map (fun q => Tree [q]) (seq 0 columns) |} in
  let r := {| blocks := []; sums := [] |} in
  {| witnesses := (w, w); plans := (p, p); duality := None; relaxations := []; ranks := (r, r) |}.

Definition passes_now (j : job) : bool := match j tt with Passed => true | Failed _ => false end.

Lemma by_running c h : forallb passes_now (jobs c h) = true -> holds c.
Proof.
  intros test. apply (checker_sound c h). intros j inside.
  pose proof (each test inside) as passed. unfold passes_now in passed. now destruct (j tt).
Qed.

Lemma only_one_distance logical weight_of d other :
  distance_in logical weight_of (exactly d) -> distance_in logical weight_of (exactly other) -> d = other.
Proof.
  intros [below above] [other_below other_above].
  destruct (above d eq_refl) as (v & ?%other_below & ?), (other_above other eq_refl) as (w & ?%below & ?).
  simpl in *. lia.
Qed.

Definition hamming : matrix := [[0; 2; 4; 6]; [1; 2; 5; 6]; [3; 4; 5; 6]].

Example steane_has_distance_3 : holds (CssDistance 7 hamming hamming (exactly 3) (exactly 3)).
Proof. apply (by_running _ (plain_hints 7 [0; 1; 2] [0; 1; 2])). vm_compute. reflexivity. Qed.

Example steane_has_not_distance_4 : ~ distance_in (css_logical 7 hamming hamming) (weight 7) (exactly 4).
Proof. intros four. discriminate (only_one_distance _ _ 3 4 (proj1 (proj2 steane_has_distance_3)) four). Qed.

(** XZZXI and three of its shifts. Position q is X on qubit q, and q + 5 is Z. *)
Definition five_qubit : matrix := [[0; 3; 6; 7]; [1; 4; 7; 8]; [0; 2; 8; 9]; [1; 3; 5; 9]].

(** The logical is ZXZII. It anticommutes with ZZZZZ, whose halves are exchanged here. *)
Example five_qubit_has_distance_3 : holds (StabilizerDistance 5 five_qubit (exactly 3)).
Proof. apply (by_running _ (plain_hints 15 [1; 5; 7] [0; 1; 2; 3; 4])). vm_compute. reflexivity. Qed.

Example five_qubit_has_not_distance_4 :
  ~ distance_in (stabilizer_logical 5 five_qubit) (pauli_weight 5) (exactly 4).
Proof. intros four. discriminate (only_one_distance _ _ 3 4 (proj2 five_qubit_has_distance_3) four). Qed.
