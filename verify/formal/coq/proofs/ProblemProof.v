(** Logicals of a problem: witnesses, and maps from one problem to another. *)

From Formal Require Export Problem VectorProof.

Definition trivial (P : problem) (v : vector) : Prop :=
  match trivial_by P with
  | Generators G => in_row_space G v
  | Observables L => in_kernel L v
  end.

Definition logical (P : problem) (v : vector) : Prop :=
  word (size P) v /\ in_kernel (checks P) v /\ ~ trivial P v.

(** No logical is a shorter list than this. *)
Definition bounded (P : problem) (least : nat) : Prop := forall v, logical P v -> least <= length v.

Lemma trivial_same P u v : same u v -> trivial P u -> trivial P v.
Proof. unfold trivial. destruct (trivial_by P); [apply span_same | apply kernel_same]. Qed.

Lemma trivial_app P u v : trivial P u -> trivial P v -> trivial P (u ++ v).
Proof. unfold trivial. destruct (trivial_by P); [apply span_app | apply kernel_app]. Qed.

Lemma trivial_nil P : trivial P [].
Proof. unfold trivial. destruct (trivial_by P); [apply span_nil | easy]. Qed.

Lemma logical_not_nil P : ~ logical P [].
Proof. intros (_ & _ & H). apply H, trivial_nil. Qed.

Lemma bounded_one P least : least <= 1 -> bounded P least.
Proof. intros ? [|i v] H; [now apply logical_not_nil in H | simpl; lia]. Qed.

Lemma logical_ones P v : logical P v -> logical P (ones (size P) v).
Proof.
  intros (fits & passes & matters). pose proof (ones_same _ _ fits). repeat split.
  - apply ones_word.
  - eauto using kernel_same.
  - eauto using trivial_same, same_sym.
Qed.

Lemma bounded_weight P least v : bounded P least -> logical P v -> least <= weight (size P) v.
Proof. intros bound H. apply (bound (ones (size P) v)), logical_ones, H. Qed.

Lemma shows_trivial_sound P v numbers : shows_trivial (trivial_test_of P) v numbers = true -> trivial P v.
Proof. unfold trivial. simpl. destruct (trivial_by P); [apply is_sum_sound | apply passes_sound]. Qed.

Lemma confirms_witness_sound P w : confirms_witness P w = true -> logical P (logical_word w).
Proof.
  unfold confirms_witness, logical, trivial. intros test. apply andb_prop in test as [test matters].
  split_tests.
  repeat split; [now apply is_word_sound | eapply all_pass_sound; [eassumption | now left] |].
  destruct (trivial_by P) as [G|L]; intros is_trivial.
  - apply andb_prop in matters as [separates odd]. rewrite dot_comm, (span_orthogonal G) in odd; try easy.
    eapply all_pass_sound; [eassumption | now left].
  - apply existsb_exists in matters as (observable & inside & odd). now rewrite is_trivial in odd.
Qed.

Section Permutation.
  Variables forth back : nat -> nat.
  Hypothesis back_forth : forall i, back (forth i) = i.
  Hypothesis forth_back : forall i, forth (back i) = i.

  Lemma dot_moved u v : dot u (map forth v) = dot (map back u) v.
  Proof.
    rewrite !dot_parity, parity_map. apply parity_ext. intros i _.
    rewrite !entry_parity, parity_map. apply parity_ext. intros j _.
    destruct (Nat.eqb_spec (forth i) j), (Nat.eqb_spec i (back j)); congruence.
  Qed.

  Lemma moved_back v : map back (map forth v) = v.
  Proof. induction v; simpl; congruence. Qed.
End Permutation.

Definition forth_of (P : problem) (s : symmetry) : nat -> nat := move (size P) (table_of 0 (forward s)).
Definition back_of (P : problem) (s : symmetry) : nat -> nat := move (size P) (table_of 0 (backward s)).

Lemma confirms_map_inverse P Q s i : confirms_map P Q s = true ->
  back_of P s (forth_of P s i) = i /\ forth_of P s (back_of P s i) = i /\
  (i < size P -> forth_of P s i < size Q).
Proof.
  unfold confirms_map, forth_of, back_of. intros test.
  do 2 apply andb_prop in test as [test _]. apply andb_prop in test as [sizes inverse].
  apply Nat.eqb_eq in sizes as ->. destruct (Nat.ltb_spec i (size P)) as [|beyond].
  - assert (inside : In i (seq 0 (size P))) by (apply in_seq; lia).
    pose proof (each inverse inside) as test. cbv beta in test. split_tests.
    rewrite ?Nat.eqb_eq, ?Nat.ltb_lt in *. auto.
  - assert (fixed : forall t, move (size P) t i = i).
    { intros. unfold move. now rewrite (proj2 (Nat.ltb_ge _ _) beyond). }
    rewrite !fixed. lia.
Qed.

Theorem confirms_map_sound P Q s v :
  confirms_map P Q s = true -> logical P v -> logical Q (map (forth_of P s) v).
Proof.
  intros test (fits & passes & matters).
  pose proof (fun i => confirms_map_inverse P Q s i test) as inverse.
  unfold confirms_map in test. fold (forth_of P s) (back_of P s) in test.
  apply andb_prop in test as [test trivials]. apply andb_prop in test as [_ checks_kept].
  set (forth := forth_of P s) in *. set (back := back_of P s) in *.
  assert (back_forth : forall i, back (forth i) = i) by apply inverse.
  assert (forth_back : forall i, forth (back i) = i) by apply inverse.
  assert (still_passes : in_kernel (checks Q) (map forth v)).
  { intros row inside. rewrite (dot_moved forth back) by trivial.
    eapply span_orthogonal; eauto using are_sums_sound, in_map. }
  repeat split; trivial.
  - intros j inside. apply in_map_iff in inside as (i & <- & ?). now apply inverse, fits.
  - intros is_trivial. apply matters. unfold trivial in *.
    destruct (trivial_by P) as [G|L], (trivial_by Q) as [G'|L']; try easy.
    + rewrite <- (moved_back forth back back_forth v), map_as_flat_map. apply (span_image _ G'); trivial.
      intros. rewrite <- map_as_flat_map. eauto using are_sums_sound, in_map.
    + intros row inside.
      rewrite <- (moved_back forth back back_forth row), <- (dot_moved forth back) by trivial.
      apply (span_orthogonal (checks Q ++ L')); [eauto using are_sums_sound, in_map|].
      intros other either. apply in_app_or in either as []; auto.
Qed.
