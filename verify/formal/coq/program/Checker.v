(** The checker: from a claim and hints to jobs. It accepts if every job passes. *)

From Formal Require Export Reduction.

(** A claim takes the hints that it needs. The second of each pair is for the Z side of a CSS code. *)
Record hints := {
  witnesses : witness * witness;
  plans : plan * plan;
  (** A map from the Z logicals to the X logicals, which spares the second plan. *)
  duality : option symmetry;
  relaxations : list relaxation;
  ranks : rank_hint * rank_hint
}.

Definition css_side (n : nat) (own other : matrix) : problem :=
  {| size := n; checks := other; trivial_by := Generators own |}.

Definition is_css_code (n : nat) (HX HZ : matrix) : bool :=
  forallb (is_word n) HX && forallb (is_word n) HZ && all_pass n HZ HX.

Definition is_stabilizer_code (n : nat) (G : matrix) : bool :=
  forallb (is_word (2 * n)) G && all_pass (2 * n) (map (exchange_halves n) G) G.

Definition confirms_upper (P : problem) (weight_of : vector -> nat) (d : interval) (w : witness) : bool :=
  match upper d with
  | Some most => confirms_witness P w && (weight_of (logical_word w) <=? most)
  | None => true
  end.

Definition jobs (c : claim) (h : hints) : list job :=
  let (witness, z_witness) := witnesses h in
  let (plan, z_plan) := plans h in
  let (rank, z_rank) := ranks h in
  match c with
  | CssDistance n HX HZ dX dZ =>
      let X := css_side n HX HZ in
      let Z := css_side n HZ HX in
      require (is_css_code n HX HZ
               && confirms_upper X (weight n) dX witness && confirms_upper Z (weight n) dZ z_witness)
        (lower_jobs X plan (lower dX)
         ++ match duality h with
            | Some s => require (confirms_map Z X s && (lower dZ <=? lower dX)) []
            | None => lower_jobs Z z_plan (lower dZ)
            end)
  | StabilizerDistance n G d =>
      let operators := css_side (2 * n) G (map (exchange_halves n) G) in
      require (is_stabilizer_code n G && confirms_upper operators (pauli_weight n) d witness)
        (lower_jobs (three_columns n G) plan (lower d))
  | ClassicalDistance n H d =>
      let P := css_side n [] H in
      require (confirms_upper P (weight n) d witness) (lower_jobs P plan (lower d))
  | ErrorModelDistance n D L d =>
      let P := {| size := n; checks := D; trivial_by := Observables L |} in
      require (confirms_upper P (weight n) d witness) (relaxation_jobs D L (relaxations h) (lower d))
  | CssDimension n HX HZ rX rZ k =>
      require (is_css_code n HX HZ && confirms_rank HX rank && confirms_rank HZ z_rank
               && (hinted_rank rank =? rX) && (hinted_rank z_rank =? rZ) && (k + rX + rZ =? n)) []
  | StabilizerDimension n G k =>
      require (is_stabilizer_code n G && confirms_rank G rank && (k + hinted_rank rank =? n)) []
  | ClassicalDimension n H k =>
      require (forallb (is_word n) H && confirms_rank H rank && (k + hinted_rank rank =? n)) []
  end.

Definition accepts (c : claim) (h : hints) : Prop := forall job, In job (jobs c h) -> job tt = Passed.
