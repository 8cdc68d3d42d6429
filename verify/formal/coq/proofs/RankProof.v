(** A vector is outside a row space if some linear form is 1 on it and 0 on the rows. *)

From Formal Require Export Rank VectorProof.

Lemma products_bit duals v bit :
  Nat.testbit (products duals v) bit = parity (fun i => Nat.testbit (get duals i) bit) v.
Proof. induction v; simpl; linear; [apply Nat.bits_0 | now rewrite Nat.lxor_spec, IHv]. Qed.

Lemma triangular_independent duals later rows : forall bit,
  is_triangular duals bit rows = true -> (forall row, In row later -> products duals row = 0) ->
  independent later -> independent (rows ++ later).
Proof.
  induction rows as [|row rows IH]; simpl; trivial. intros bit test unseen rest.
  apply andb_prop in test as [test triangular]. apply andb_prop in test as [own others].
  split; [|eauto]. intros inside. rewrite products_bit in own.
  rewrite (span_form _ (rows ++ later)) in own; try easy.
  intros other where_. rewrite <- products_bit. apply in_app_or in where_ as [near|far].
  - apply negb_true_iff, (each others near).
  - rewrite unseen by trivial. apply Nat.bits_0.
Qed.

Lemma are_independent_sound rows blocks :
  are_independent rows blocks = true -> independent (basis_of rows blocks).
Proof.
  induction blocks as [|b later IH]; simpl; trivial. intros test.
  apply andb_prop in test as [test rest]. apply andb_prop in test as [triangular unseen].
  eapply triangular_independent; eauto. intros row inside. apply Nat.eqb_eq, (each unseen inside).
Qed.

Lemma basis_numbers rows blocks : basis_of rows blocks = map (get rows) (flat_map block_rows blocks).
Proof. induction blocks; simpl; trivial. rewrite map_app. congruence. Qed.

Theorem confirms_rank_sound H hint : confirms_rank H hint = true -> has_rank H (hinted_rank hint).
Proof.
  unfold confirms_rank. intros test. split_tests. exists (basis_of (table_of [] H) (blocks hint)).
  repeat split.
  - rewrite basis_numbers. intros row inside. apply in_map_iff in inside as (number & <- & ?).
    rewrite get_table_of. apply nth_In. eapply is_word_sound; eauto.
  - rewrite basis_numbers. apply map_length.
  - now apply are_independent_sound.
  - eauto using are_sums_sound.
Qed.
