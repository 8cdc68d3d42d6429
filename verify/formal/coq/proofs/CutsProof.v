(** Each cut that a support meets evenly holds one of the logical's other columns. *)

From Formal Require Export Cuts RankProof JudgeProof.

Lemma unmet_weight masks R bits weights : forall start,
  (forall bit, start <= bit < start + length weights -> Nat.testbit bits bit = false ->
               exists q, In q R /\ Nat.testbit (get masks q) bit = true) ->
  weight_where false bits start weights <= sum (fun q => weight_where true (get masks q) start weights) R.
Proof.
  induction weights as [|weight rest IH]; cbn [weight_where length]; intros start covered; [lia|].
  eapply Nat.le_trans; [apply Nat.add_le_mono_l, IH; intros; apply covered; [lia | trivial]|].
  destruct (Nat.testbit bits start) eqn:met; cbn [Bool.eqb].
  - apply sum_mono. lia.
  - destruct (covered start) as (q & in_R & holds); [lia | trivial |].
    rewrite Nat.add_comm. apply sum_gain with (p := q); [lia | trivial |]. rewrite holds. simpl. lia.
Qed.

Lemma sum_bounded f most R : (forall q, In q R -> f q <= most) -> sum f R <= length R * most.
Proof.
  unfold sum. induction R as [|q R IH]; simpl; trivial. intros H. apply Nat.add_le_mono; auto.
Qed.

Lemma cut_is_odd P observable test L :
  trivial_by P = Observables [observable] -> logical P L ->
  in_row_space (checks P) (observable ++ filter test (seq 0 (size P))) -> parity test L = true.
Proof.
  intros one (fits & passes & matters) is_cut. apply (span_orthogonal _ _ L) in is_cut; trivial.
  rewrite dot_comm, dot_parity, parity_app, <- !dot_parity, !(dot_comm L) in is_cut. apply xorb_eq in is_cut.
  transitivity (dot observable L).
  - rewrite is_cut. apply parity_ext. intros q small%fits%Nat.ltb_lt.
    rewrite entry_filter, entry_seq, small. btauto.
  - destruct (dot observable L) eqn:flips; trivial. destruct matters.
    unfold trivial. rewrite one. now intros ? [<-|[]].
Qed.

Theorem within_reach_sound P c : confirms_cuts P c = true -> never_misses P (within_reach c).
Proof.
  unfold confirms_cuts, within_reach. intros test S L left is_logical dS dL inside short.
  destruct (cut_weights c) as [|first rest]; trivial. cbn [is_empty]. set (weights := first :: rest) in *.
  destruct (trivial_by P) as [|[|observable [|]]] eqn:one; try easy. apply andb_prop in test as [loads sums].
  apply Nat.leb_le. rewrite (unmet_weight (table_of 0 (masks c)) (minus L S)), (sum_bounded _ (capacity c)).
  - apply Nat.mul_le_mono_r. pose proof (minus_length L S) as H. rewrite held_comm, held_all in H by trivial.
    lia.
  - intros q [small%is_logical _]%in_minus. apply Nat.leb_le, (each loads), in_seq. lia.
  - intros bit exists_%in_seq even. apply parity_true. rewrite products_bit in even.
    rewrite <- (xorb_false_l (parity _ _)), <- even at 1. rewrite <- parity_rest by trivial.
    apply (cut_is_odd P observable); trivial. apply (are_sums_sound _ _ _ _ sums), in_map_iff. eauto.
Qed.
