(** A logical of a stabilizer code or an error model gives one of its problem that is no heavier. *)

From Formal Require Export Reduction PlanProof.

(** The image of v under the linear map that takes column i to the i-th row of [images]. *)
Definition apply_map (images : matrix) (v : vector) : vector := flat_map (fun i => nth i images []) v.

Lemma pulled_dot width images row v :
  dot (sum_of (transpose width images) row) v = dot row (apply_map images v).
Proof.
  unfold apply_map. rewrite !dot_parity, parity_flat_map. apply parity_ext. intros i _.
  rewrite syndrome_entry. apply dot_comm.
Qed.

(** * Stabilizer codes *)

Section Stabilizer.
  Variables (n : nat) (G : matrix).

  Definition column_of (v : vector) (q : nat) : vector :=
    if entry v q then if entry v (q + n) then [q + 2 * n] else [q] else if entry v (q + n) then [q + n] else
      [].

  Definition columns_of (v : vector) : vector := flat_map (column_of v) (seq 0 n).

  Lemma columns_length v : length (columns_of v) = pauli_weight n v.
  Proof.
    unfold columns_of, pauli_weight, count. induction (seq 0 n) as [|q rest IH]; simpl; trivial.
    rewrite app_length, IH. unfold column_of. now destruct (entry v q), (entry v (q + n)).
  Qed.

  Lemma columns_word v : word (3 * n) (columns_of v).
  Proof.
    intros i (q & ?%in_seq & inside)%in_flat_map. unfold column_of in inside.
    destruct (entry v q), (entry v (q + n)); cbn [In] in inside; lia.
  Qed.

  Lemma pauli_of_x_z i : i < 2 * n -> pauli_of n i = [i].
  Proof. unfold pauli_of. now intros ->%Nat.ltb_lt. Qed.

  Lemma pauli_of_y q : pauli_of n (q + 2 * n) = [q; q + n].
  Proof. unfold pauli_of. destruct (Nat.ltb_spec (q + 2 * n) (2 * n)); [lia|]. repeat (f_equal; try lia). Qed.

  Lemma parity_filter f test l : parity f (filter test l) = parity (fun i => test i && f i) l.
  Proof. induction l as [|i l IH]; simpl filter; linear. destruct (test i); linear; rewrite IH; btauto. Qed.

  Lemma seq_moved length : forall start, seq (start + n) length = map (fun q => q + n) (seq start length).
  Proof. induction length as [|length IH]; intros; simpl; [|rewrite <- IH]; trivial. Qed.

  Lemma columns_multiply v : word (2 * n) v -> same (flat_map (pauli_of n) (columns_of v)) v.
  Proof.
    intros fits f. rewrite (ones_same _ _ fits f). unfold ones, columns_of.
    replace (2 * n) with (n + n) by lia.
    rewrite parity_filter, seq_app, seq_moved, parity_app, parity_map, <- parity_xor, !parity_flat_map.
    apply parity_ext. intros q ?%in_seq. unfold column_of.
    destruct (entry v q), (entry v (q + n)); linear; rewrite ?pauli_of_y, ?pauli_of_x_z by lia; linear.
  Qed.

  Lemma apply_paulis w :
    word (3 * n) w -> same (apply_map (map (pauli_of n) (seq 0 (3 * n))) w) (flat_map (pauli_of n) w).
  Proof.
    intros fits f. unfold apply_map. rewrite !parity_flat_map. apply parity_ext. intros i ?%fits.
    rewrite (nth_indep _ [] (pauli_of n 0)) by now rewrite map_length, seq_length.
    now rewrite map_nth, seq_nth.
  Qed.

  Theorem three_columns_logical v :
    stabilizer_code n G -> stabilizer_logical n G v -> logical (three_columns n G) (columns_of v).
  Proof.
    intros code (fits & commutes & matters). pose proof (columns_multiply v fits) as product.
    split; [apply columns_word|]. split.
    - intros pulled (row & <- & inside)%in_map_iff.
      rewrite pulled_dot, dot_parity, apply_paulis, product by apply columns_word. now apply commutes.
    - intros is_trivial. apply matters, (span_same _ _ _ product). revert is_trivial. apply span_image.
      intros row [generator | (q & <- & ?%in_seq)%in_map_iff]%in_app_or.
      + apply (span_same _ row); [|now apply span_row]. intros f. rewrite parity_flat_map.
        apply parity_ext. intros i ?. rewrite pauli_of_x_z by now apply (code row). linear.
      + apply (span_same _ []); [|apply span_nil]. intros f. cbn [flat_map].
        rewrite pauli_of_y, !pauli_of_x_z by lia. linear.
  Qed.
End Stabilizer.

(** * Error models *)

Lemma relaxation_logical D L r number v :
  confirms_relaxation D L r = true -> In number (kept r) -> in_kernel D v -> dot (nth number L []) v = true ->
  logical (relaxed r) (apply_map (images r) v) /\ length (apply_map (images r) v) <= length v.
Proof.
  intros [[small sums]%andb_prop keeps]%andb_prop is_kept passes flips.
  assert (image : forall i, length (nth i (images r) []) <= 1 /\ word (faults r) (nth i (images r) [])).
  { intros i. destruct (nth_in_or_default i (images r) []) as [inside| ->]; [|split; [auto | easy]].
    now pose proof (each small inside) as [?%Nat.leb_le ?%is_word_sound]%andb_prop. }
  repeat split.
  - intros j (i & _ & ?)%in_flat_map. now apply (image i).
  - intros row inside. rewrite <- (pulled_dot (faults r)). apply (span_orthogonal D); trivial.
    apply (are_sums_sound _ _ _ _ sums). now apply in_map.
  - intros unseen.
    destruct (all_with_sound _ _ _ _ _ keeps number is_kept) as
      (pulled & (row & <- & inside)%in_map_iff & E%is_zero_same).
    rewrite dot_comm, dot_parity, E, <- dot_parity, dot_comm, pulled_dot in flips.
    now rewrite unseen in flips.
  - clear passes flips. induction v as [|i v IH]; simpl; trivial. rewrite app_length. destruct (image i). lia.
Qed.

Theorem relaxation_jobs_sound n D L parts least :
  all_passed (relaxation_jobs D L parts least) ->
  bounded {| size := n; checks := D; trivial_by := Observables L |} least.
Proof.
  unfold relaxation_jobs. destruct (Nat.leb_spec least 1); [auto using bounded_one|].
  intros [[covered right]%andb_prop pass]%require_sound v (_ & passes & matters).
  destruct (le_lt_dec least (length v)); trivial. destruct matters.
  intros row (number & ? & <-)%(In_nth _ _ []). destruct (dot _ v) eqn:flips; trivial. exfalso.
  assert (inside : In number (seq 0 (length L))) by (apply in_seq; auto with arith).
  pose proof (each covered inside) as
    [empty%is_empty_sound | (r & part & is_kept)%member_in%in_flat_map]%orb_prop.
  - now rewrite empty, dot_comm in flips.
  - destruct (relaxation_logical D L r number v (each right part)) as [is_logical ?]; trivial.
    apply (lower_jobs_sound _ (relaxed_plan r) least) in is_logical; [lia|].
    intros job ?. apply pass, in_flat_map. eauto.
Qed.
