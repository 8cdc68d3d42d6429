(** From a stabilizer code or an error model to problems. *)

From Formal Require Export Plan.

(** A linear map is given by the image of each of its columns. This turns rows about the images into rows
    about the columns. *)
Definition pull_back (width : nat) (images rows : matrix) : matrix :=
  map (sum_of (transpose width images)) rows.

(** * Stabilizer codes: the columns q, q + n and q + 2n are X, Z and Y on qubit q *)

Definition pauli_of (n column : nat) : vector :=
  if column <? 2 * n then [column] else [column - 2 * n; column - n].

Definition three_columns (n : nat) (G : matrix) : problem :=
  {| size := 3 * n;
     checks := pull_back (2 * n) (map (pauli_of n) (seq 0 (3 * n))) (map (exchange_halves n) G);
     trivial_by := Generators (G ++ map (fun q => [q; q + n; q + 2 * n]) (seq 0 n)) |}.

(** * Error models *)

(** A smaller model. Each fault has one image in it, or none. Its detectors are the sums of the original's
    that [detector_sums] names, and its observables are those that [kept] names. *)
Record relaxation := {
  faults : nat;
  images : matrix;
  detectors : matrix;
  detector_sums : list (list nat);
  observables : matrix;
  kept : list nat;
  relaxed_plan : plan
}.

Definition relaxed (r : relaxation) : problem :=
  {| size := faults r; checks := detectors r; trivial_by := Observables (observables r) |}.

Definition confirms_relaxation (D L : matrix) (r : relaxation) : bool :=
  let pulled := pull_back (faults r) (images r) in
  forallb (fun image => (length image <=? 1) && is_word (faults r) image) (images r)
  && are_sums D (pulled (detectors r)) (detector_sums r)
  && all_with (fun number row => is_zero (nth number L [] ++ row)) (kept r) (pulled (observables r)).

(** Each observable that can flip must be kept by one of the relaxations. *)
Definition relaxation_jobs (D L : matrix) (parts : list relaxation) (at_least : nat) : list job :=
  if at_least <=? 1 then [] else
  let is_covered number := is_empty (nth number L []) || member number (flat_map kept parts) in
  require (forallb is_covered (seq 0 (length L)) && forallb (confirms_relaxation D L) parts)
    (flat_map (fun r => lower_jobs (relaxed r) (relaxed_plan r) at_least) parts).
