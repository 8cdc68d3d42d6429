(** If the checker accepts a claim, then it holds, whatever the hints were. Statement.v defines the words.

    The checker turns a claim into jobs, which may run on different cores. [accepts] means that all of them
    pass, so these theorems also show that the jobs cover everything. *)

From Formal Require Import Statement Checker CheckerProof.

Theorem checker_sound : forall claim hints, accepts claim hints -> holds claim.
Proof. exact accepts_sound. Qed.

(** The same, written out for each kind of distance. *)

Theorem css_distance : forall n HX HZ dX dZ hints,
  accepts (CssDistance n HX HZ dX dZ) hints ->
  css_code n HX HZ /\
  distance_in (css_logical n HX HZ) (weight n) dX /\
  distance_in (css_logical n HZ HX) (weight n) dZ.
Proof. intros * accepted. exact (checker_sound _ _ accepted). Qed.

Theorem stabilizer_distance : forall n G d hints,
  accepts (StabilizerDistance n G d) hints ->
  stabilizer_code n G /\ distance_in (stabilizer_logical n G) (pauli_weight n) d.
Proof. intros * accepted. exact (checker_sound _ _ accepted). Qed.

Theorem classical_distance : forall n H d hints,
  accepts (ClassicalDistance n H d) hints -> distance_in (nonzero_codeword n H) (weight n) d.
Proof. intros * accepted. exact (checker_sound _ _ accepted). Qed.

Theorem error_model_distance : forall n D L d hints,
  accepts (ErrorModelDistance n D L d) hints -> distance_in (logical_error n D L) (weight n) d.
Proof. intros * accepted. exact (checker_sound _ _ accepted). Qed.
