(** A lower bound for one problem, as jobs that can run apart.

    A plan is a list of steps, each of which proves a lemma: a set of columns that no lightest logical
    contains. A step may use the lemmas before it. The plan is complete if every column, alone,
    is a lemma. *)

From Formal Require Export Cuts Walk.

(** A job fails with the word at which its walk was stuck, or with no word if a hint failed its test. *)
Inductive verdict := Passed | Failed (word : vector).
Definition job := Datatypes.unit -> verdict.

Definition require (test : bool) (jobs : list job) : list job := if test then jobs else [fun _ => Failed []].

(** The lemma of an [Image] is that of an earlier step, moved backward by a symmetry. Both go by number. *)
Inductive step := Tree (prefix : list nat) | Image (earlier symmetry : nat).

Record plan := {
  share_unit : nat;
  (** Checks that add up to all ones, if there are any. *)
  parity_checks : list nat;
  (** Light trivial words, each with the generators that add up to it. *)
  lights : list (vector * list nat);
  (** For each column, its families. *)
  family_hints : list (list (list nat));
  (** A dual basis of the generators, to write the leaves as their sums. *)
  leaf_blocks : list block;
  packing : cuts;
  symmetries : list symmetry;
  steps : list step
}.

Definition confirms_light (P : problem) (test : trivial_test) (light : vector * list nat) : bool :=
  let (g, numbers) := light in
  is_word (size P) g && distinct g && passes (check_columns test) g && shows_trivial test g numbers.

Fixpoint all_families (rows : table vector) (q : nat) (hints : list (list (list nat))) :=
  match hints with
  | [] => []
  | hint :: rest => families_of rows q hint :: all_families rows (S q) rest
  end.

Definition ground_of (P : problem) (test : trivial_test) (p : plan) : ground :=
  let rows := table_of [] (checks P) in
  let words := map fst (lights p) in
  let unpacked := unpack (leaf_blocks p) in
  {| unit := share_unit p;
     rows := rows;
     columns := check_columns test;
     light_words := table_of [] words;
     lights_on := transpose (size P) words;
     families := table_of [] (all_families rows 0 (family_hints p));
     is_trivial := fun v => shows_trivial test v (guess_sum unpacked v);
     in_reach := within_reach (packing p) |}.

(** * Lemmas *)

Definition file_lemma (rules : table (list rule)) (lemma : list nat) : table (list rule) :=
  let file_under rules q :=
    let rest := without q lemma in
    fold_left (fun rules p => push rules q {| premises := without p rest; ruled := p |}) rest rules in
  fold_left file_under lemma rules.

Definition is_single (lemma : list nat) : bool := match lemma with [_] => true | _ => false end.

(** The columns that are lemmas on their own, as a table. *)
Definition singles (n : nat) (lemmas : list (list nat)) : table nat :=
  fold_left (fun t lemma => if is_single lemma then put_all t lemma 1 else t) lemmas (make n 0).

(** Walk the tree of one step, through this weight. *)
Definition tree_job (P : problem) (g : ground) (through : nat) (lemmas : list (list nat))
    (prefix : list nat) : job :=
  fun _ =>
    let n := size P in
    let barred := singles n lemmas in
    let can_apply lemma := negb (any_barred barred lemma) in
    let rules := fold_left file_lemma (filter can_apply lemmas) (make n []) in
    let s := {| barred := barred; touch := make n 0; load := make n 0;
                is_odd := make (length (checks P)) 0 |} in
    match follow g rules prefix through {| support := []; odd := []; strict := [] |} s with
    | Closed _ => Passed
    | Stuck word => Failed word
    end.

(** [lemmas] are those of the steps so far, and [by_number] finds each by the [number] of its step. *)
Fixpoint step_jobs (P : problem) (g : ground) (through : nat) (moves : table (table nat)) (count : nat)
    (steps : list step) (number : nat) (by_number : table (list nat)) (lemmas : list (list nat)) : list job :=
  match steps with
  | [] =>
      let covered := singles (size P) lemmas in
      require (forallb (fun q => negb (get covered q =? 0)) (seq 0 (size P))) []
  | Tree prefix :: rest =>
      tree_job P g through lemmas prefix
      :: step_jobs P g through moves count rest (S number) (set by_number number prefix) (prefix :: lemmas)
  | Image earlier symmetry :: rest =>
      if (earlier <? number) && (symmetry <? count) then
        let lemma := map (move (size P) (get moves symmetry)) (get by_number earlier) in
        step_jobs P g through moves count rest (S number) (set by_number number lemma) (lemma :: lemmas)
      else require false []
  end.

(** If some checks add up to all ones, no logical has an odd weight. *)
Definition weight_to_walk (P : problem) (p : plan) (at_least : nat) : nat :=
  let all_even := are_sums (checks P) [seq 0 (size P)] [parity_checks p] in
  if all_even && Nat.even at_least then at_least - 2 else at_least - 1.

(** If all of these pass, no logical of P weighs less than [at_least]. *)
Definition lower_jobs (P : problem) (p : plan) (at_least : nat) : list job :=
  if at_least <=? 1 then [] else
  let test := trivial_test_of P in
  let moves := table_of (make 0 0) (map (fun s => table_of 0 (backward s)) (symmetries p)) in
  require (forallb (confirms_light P test) (lights p) && forallb (confirms_map P P) (symmetries p)
           && confirms_cuts P (packing p))
    (step_jobs P (ground_of P test p) (weight_to_walk P p at_least) moves (length (symmetries p))
       (steps p) 0 (make (length (steps p)) []) []).
