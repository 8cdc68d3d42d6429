(** Cuts, for a problem with one observable. A cut is the observable plus a sum of checks, so every logical
    meets it oddly. Each cut has a weight, and the cuts on one column weigh at most [capacity] together. So a
    support is far from any logical if the cuts that it meets evenly weigh much. *)

From Formal Require Export Problem Rank.

(** Bit j of the q-th of the [masks] says whether cut j holds column q. *)
Record cuts := { masks : list nat; cut_weights : list nat; cut_sums : list (list nat); capacity : nat }.

(** The weight of the cuts, from number [bit] on, whose bit has this value. *)
Fixpoint weight_where (value : bool) (bits bit : nat) (weights : list nat) : nat :=
  match weights with
  | [] => 0
  | weight :: rest =>
      (if Bool.eqb (Nat.testbit bits bit) value then weight else 0) + weight_where value bits (S bit) rest
  end.

Definition confirms_cuts (P : problem) (c : cuts) : bool :=
  let masks := table_of 0 (masks c) in
  let columns := seq 0 (size P) in
  let cut bit := filter (fun q => Nat.testbit (get masks q) bit) columns in
  match cut_weights c, trivial_by P with
  | [], _ => true
  | weights, Observables [observable] =>
      forallb (fun q => weight_where true (get masks q) 0 weights <=? capacity c) columns
      && are_sums (checks P) (map (fun bit => observable ++ cut bit) (seq 0 (length weights))) (cut_sums c)
  | _, _ => false
  end.

(** Whether [left] more columns might make a logical of the support. *)
Definition within_reach (c : cuts) : list nat -> nat -> bool :=
  let masks := table_of 0 (masks c) in
  if is_empty (cut_weights c) then fun _ _ => true
  else fun support left => weight_where false (products masks support) 0 (cut_weights c) <=? left * capacity
    c.
