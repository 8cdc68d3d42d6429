(** The tests of Vector.v mean what their names say. *)

From Formal Require Export Vector Algebra.

Lemma member_spec i l : reflect (In i l) (member i l).
Proof.
  induction l as [|j l IH]; simpl; [now right|].
  destruct (Nat.eqb_spec i j); [left; auto|]. destruct IH; constructor; intuition.
Qed.

Lemma member_in i l : member i l = true <-> In i l.
Proof. now destruct (member_spec i l). Qed.

Lemma not_member i l : negb (member i l) = true <-> ~ In i l.
Proof. now destruct (member_spec i l). Qed.

Lemma distinct_sound l : distinct l = true -> NoDup l.
Proof. induction l; simpl; intros; constructor; split_tests; auto. now apply not_member. Qed.

Lemma is_empty_sound A (l : list A) : is_empty l = true -> l = [].
Proof. now destruct l. Qed.

Lemma all_with_sound A B (test : A -> B -> bool) items : forall hints,
  all_with test items hints = true -> forall item, In item items -> exists hint, In hint hints /\
  test item hint = true.
Proof.
  induction items as [|first items IH]; intros [|hint hints]; simpl; try easy.
  intros H item [<-|inside]; split_tests; [eauto|]. edestruct IH as (? & ? & ?); eauto.
Qed.

Lemma add_sum u : forall v, same (add u v) (u ++ v).
Proof.
  induction u as [|i u IH]; [easy|]. induction v as [|j v IHv]; intros f; [now rewrite app_nil_r|].
  change (add (i :: u) (j :: v)) with (if i =? j then add u v else if i <? j then i :: add u (j :: v) else j
    :: add (i :: u) v).
  destruct (Nat.eqb_spec i j) as [->|]; [|destruct (i <? j)]; linear; rewrite ?IHv, ?IH; linear.
Qed.

Lemma add_pairs_sum : forall vectors, same (concat (add_pairs vectors)) (concat vectors).
Proof.
  fix IH 1. intros [|u [|v rest]] f; trivial. simpl. linear. rewrite add_sum, (IH rest). linear.
Qed.

Lemma add_all_sum rounds : forall vectors, same (add_all rounds vectors) (concat vectors).
Proof.
  induction rounds as [|rounds IH]; intros [|u [|v rest]] f; trivial.
  cbn [add_all]. now rewrite IH, add_pairs_sum.
Qed.

Lemma is_zero_sound v : is_zero v = true -> same v [].
Proof.
  intros H f. apply is_empty_sound in H. rewrite <- H, add_all_sum, <- flat_map_concat_map.
  now rewrite <- (map_as_flat_map (fun i => i)), map_id.
Qed.

Lemma is_zero_same u v : is_zero (u ++ v) = true -> same u v.
Proof. intros H f. apply xorb_eq. rewrite <- parity_app. now apply is_zero_sound. Qed.

Lemma is_word_sound n v : is_word n v = true -> word n v.
Proof. intros H i inside. apply Nat.ltb_lt. now apply (proj1 (forallb_forall _ _) H). Qed.

Lemma each A (test : A -> bool) items item : forallb test items = true -> In item items -> test item = true.
Proof. rewrite forallb_forall. auto. Qed.
Arguments each {A test items item}.

Lemma span_nth H number : in_row_space H (nth number H []).
Proof. destruct (nth_in_or_default number H []) as [| ->]; [now apply span_row | apply span_nil]. Qed.

Lemma is_sum_sound H v numbers : is_sum (table_of [] H) v numbers = true -> in_row_space H v.
Proof.
  intros test. apply is_zero_same, same_sym in test. apply (span_same _ _ _ test). clear test.
  induction numbers; simpl; [apply span_nil|]. rewrite get_table_of.
  apply span_app; [apply span_nth | trivial].
Qed.

Lemma are_sums_sound H vectors hints v : are_sums H vectors hints = true -> In v vectors -> in_row_space H v.
Proof.
  intros test inside. destruct (all_with_sound _ _ _ _ _ test v inside) as (? & _ & ?).
  eauto using is_sum_sound.
Qed.

Lemma enter_row number row : forall t i c,
  entry (get (fold_left (fun t i => push t i number) row t) i) c =
    xorb (entry (get t i) c) ((c =? number) && entry row i).
Proof.
  induction row as [|j row IH]; intros; cbn [fold_left].
  - change (entry [] i) with false. btauto.
  - rewrite IH, get_push, entry_cons. destruct (i =? j); rewrite ?entry_cons; btauto.
Qed.

Lemma enter_rows_entry rows : forall t number i c,
  entry (get (enter_rows t number rows) i) c =
  xorb (entry (get t i) c) ((number <=? c) && entry (nth (c - number) rows []) i).
Proof.
  induction rows as [|row rows IH]; intros; cbn [enter_rows].
  - destruct (c - number); change (entry (nth _ [] []) i) with false; btauto.
  - rewrite IH, enter_row.
    destruct (Nat.eqb_spec c number), (Nat.leb_spec (S number) c),
    (Nat.leb_spec number c); try lia; try btauto.
    + replace (c - number) with 0 by lia. cbn [nth]. btauto.
    + replace (c - number) with (S (c - S number)) by lia. cbn [nth]. btauto.
Qed.

Lemma transpose_entry n H i c : entry (get (transpose n H) i) c = entry (nth c H []) i.
Proof. unfold transpose. rewrite enter_rows_entry, get_make, Nat.sub_0_r. apply xorb_false_l. Qed.

Lemma syndrome_entry n H v c : entry (sum_of (transpose n H) v) c = dot (nth c H []) v.
Proof.
  unfold sum_of. rewrite entry_parity, parity_flat_map. apply parity_ext. intros. apply transpose_entry.
Qed.

Lemma passes_sound n H v : passes (transpose n H) v = true -> in_kernel H v.
Proof.
  intros test row inside. apply (In_nth _ _ []) in inside as (c & _ & <-).
  rewrite <- (syndrome_entry n). now apply is_zero_sound.
Qed.

Lemma all_pass_sound n H vectors v : all_pass n H vectors = true -> In v vectors -> in_kernel H v.
Proof. intros test inside. apply (passes_sound n), (each test inside). Qed.
