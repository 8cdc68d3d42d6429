(** Linear algebra on the vectors of the statement. *)

From Coq Require Export Permutation Btauto.
From Formal Require Export TableProof.

(** Every linear form is [parity f] for some f. *)
Definition parity (f : nat -> bool) (v : vector) : bool := Nat.odd (count f v).

Lemma parity_nil f : parity f [] = false.
Proof. reflexivity. Qed.

Lemma parity_cons f i v : parity f (i :: v) = xorb (f i) (parity f v).
Proof.
  unfold parity, count. simpl. destruct (f i); simpl length.
  - rewrite Nat.odd_succ, <- Nat.negb_odd. btauto.
  - btauto.
Qed.

Lemma parity_app f u v : parity f (u ++ v) = xorb (parity f u) (parity f v).
Proof. induction u; simpl app; rewrite ?parity_cons, ?parity_nil, ?IHu; btauto. Qed.

Global Hint Rewrite parity_nil parity_cons parity_app : parity.
Ltac linear := autorewrite with parity; try btauto.

Lemma entry_parity v i : entry v i = parity (Nat.eqb i) v.
Proof. reflexivity. Qed.

Lemma dot_parity u v : dot u v = parity (entry u) v.
Proof. reflexivity. Qed.

Lemma entry_cons j v i : entry (j :: v) i = xorb (i =? j) (entry v i).
Proof. apply parity_cons. Qed.

Lemma entry_app u v i : entry (u ++ v) i = xorb (entry u i) (entry v i).
Proof. apply parity_app. Qed.

Lemma parity_ext f g v : (forall i, In i v -> f i = g i) -> parity f v = parity g v.
Proof. intros H. unfold parity, count. now rewrite (filter_ext_in f g). Qed.

Lemma parity_true f v : parity f v = true -> exists i, In i v /\ f i = true.
Proof.
  induction v as [|i v IH]; linear; [easy|].
  destruct (f i) eqn:E; [exists i; simpl; auto|].
  rewrite xorb_false_l. intros H. destruct (IH H) as (j & ? & ?). exists j. simpl. auto.
Qed.

Lemma parity_false f v : (forall i, In i v -> f i = false) -> parity f v = false.
Proof.
  intros H. destruct (parity f v) eqn:E; trivial.
  apply parity_true in E as (i & inside & E). now rewrite H in E.
Qed.

Lemma parity_xor f g v : parity (fun i => xorb (f i) (g i)) v = xorb (parity f v) (parity g v).
Proof. induction v; linear. rewrite IHv. btauto. Qed.

Lemma parity_flat_map f images v : parity f (flat_map images v) = parity (fun i => parity f (images i)) v.
Proof. induction v; simpl flat_map; linear. now rewrite IHv. Qed.

Lemma parity_map f image v : parity f (map image v) = parity (fun i => f (image i)) v.
Proof. induction v; simpl map; linear. now rewrite IHv. Qed.

Lemma parity_swap (f : nat -> nat -> bool) u v :
  parity (fun i => parity (f i) v) u = parity (fun j => parity (fun i => f i j) u) v.
Proof.
  induction u as [|i u IH]; linear.
  - symmetry. now apply parity_false.
  - rewrite IH, <- parity_xor. apply parity_ext. intros. linear.
Qed.

Lemma dot_comm u v : dot u v = dot v u.
Proof.
  change (parity (fun i => parity (Nat.eqb i) u) v = parity (fun i => parity (Nat.eqb i) v) u).
  rewrite parity_swap. apply parity_ext. intros. apply parity_ext. intros. apply Nat.eqb_sym.
Qed.

Lemma entry_in v i : entry v i = true -> In i v.
Proof. intros H. apply parity_true in H as (j & ? & E). now apply Nat.eqb_eq in E as ->. Qed.

Lemma entry_out v i : ~ In i v -> entry v i = false.
Proof. intros H. destruct (entry v i) eqn:E; trivial. now apply entry_in in E. Qed.

Lemma entry_distinct v i : NoDup v -> In i v -> entry v i = true.
Proof.
  induction 1 as [|j v fresh _ IH]; [easy|]. rewrite entry_cons. intros [->|inside].
  - now rewrite Nat.eqb_refl, entry_out.
  - rewrite IH by trivial. now destruct (Nat.eqb_spec i j) as [->|].
Qed.

Lemma entry_filter f v i : entry (filter f v) i = f i && entry v i.
Proof.
  induction v as [|j v IH]; simpl filter; [now destruct (f i)|].
  destruct (f j) eqn:E; rewrite !entry_cons, IH; destruct (Nat.eqb_spec i j) as [->|]; rewrite ?E; btauto.
Qed.

Lemma entry_seq n i : entry (seq 0 n) i = (i <? n).
Proof.
  destruct (Nat.ltb_spec i n); [apply entry_distinct; [apply seq_NoDup|] | apply entry_out]; rewrite in_seq;
    lia.
Qed.

(** * Lists that stand for the same vector *)

Definition same (u v : vector) : Prop := forall f, parity f u = parity f v.

Lemma same_entries u v : (forall i, entry u i = entry v i) -> same u v.
Proof.
  intros H f.
  (* On these two lists, f is the inner product with some vector w. *)
  set (w := filter f (nodup Nat.eq_dec (u ++ v))).
  assert (agree : forall i, In i (u ++ v) -> f i = entry w i).
  { intros. unfold w.
    rewrite entry_filter, entry_distinct; [btauto | apply NoDup_nodup | now apply nodup_In]. }
  rewrite (parity_ext f (entry w) u), (parity_ext f (entry w) v) by auto with datatypes.
  rewrite <- !dot_parity, !(dot_comm w). now apply parity_ext.
Qed.

Lemma same_sym u v : same u v -> same v u.
Proof. intros H f. now rewrite H. Qed.

Lemma same_flat_map images u v : same u v -> same (flat_map images u) (flat_map images v).
Proof. intros H f. now rewrite !parity_flat_map. Qed.

(** The positions of the ones, each once. *)
Definition ones (n : nat) (v : vector) : vector := filter (entry v) (seq 0 n).

Lemma ones_same n v : word n v -> same v (ones n v).
Proof.
  intros fits. apply same_entries. intros i. unfold ones. rewrite entry_filter, entry_seq.
  destruct (entry v i) eqn:E; trivial. symmetry. now apply Nat.ltb_lt, fits, entry_in.
Qed.

Lemma ones_word n v : word n (ones n v).
Proof. intros i H. apply filter_In in H as [H _]. apply in_seq in H. lia. Qed.

Lemma ones_distinct n v : NoDup (ones n v).
Proof. apply NoDup_filter, seq_NoDup. Qed.

Lemma ones_shorter n v : length (ones n v) <= length v.
Proof.
  apply NoDup_incl_length; [apply ones_distinct|]. intros i H. apply filter_In in H. now apply entry_in.
Qed.

(** * Kernels and row spaces *)

Lemma kernel_same H u v : same u v -> in_kernel H u -> in_kernel H v.
Proof. intros E passes row inside. rewrite dot_parity, <- E. now apply passes. Qed.

Lemma kernel_app H u v : in_kernel H u -> in_kernel H v -> in_kernel H (u ++ v).
Proof. intros U V row inside. rewrite dot_parity, parity_app, <- !dot_parity. now rewrite U, V. Qed.

Lemma span_same H u v : same u v -> in_row_space H u -> in_row_space H v.
Proof.
  intros E (rows & ? & sum). exists rows. split; trivial. intros i. rewrite <- sum. symmetry. apply E.
Qed.

Lemma span_nil H : in_row_space H [].
Proof. now exists []. Qed.

Lemma span_row H row : In row H -> in_row_space H row.
Proof. exists [row]. split; [now intros ? [<-|[]]|]. intros. simpl. now rewrite app_nil_r. Qed.

Lemma span_app H u v : in_row_space H u -> in_row_space H v -> in_row_space H (u ++ v).
Proof.
  intros (us & ? & U) (vs & ? & V). exists (us ++ vs). split; [now apply incl_app|].
  intros i. now rewrite concat_app, !entry_app, U, V.
Qed.

(** The row space is the least subspace that holds the rows. *)
Lemma span_least (holds : vector -> Prop) H :
  (forall u v, same u v -> holds u -> holds v) -> holds [] ->
  (forall u v, holds u -> holds v -> holds (u ++ v)) -> (forall row, In row H -> holds row) ->
  forall v, in_row_space H v -> holds v.
Proof.
  intros respects zero plus each v (rows & inside & sum).
  apply (respects (concat rows)); [now apply same_sym, same_entries|]. clear sum.
  induction rows; simpl; trivial. apply incl_cons_inv in inside as []. auto.
Qed.

Lemma span_form f H v :
  (forall row, In row H -> parity f row = false) -> in_row_space H v -> parity f v = false.
Proof.
  intros each. apply (span_least (fun v => parity f v = false)); trivial.
  - now intros ? ? <-.
  - intros ? ? U V. now rewrite parity_app, U, V.
Qed.

Lemma span_orthogonal H u v : in_row_space H u -> in_kernel H v -> dot u v = false.
Proof.
  intros inside passes. rewrite dot_comm. apply (span_form _ H); trivial.
  intros. rewrite <- dot_parity, dot_comm. auto.
Qed.

Lemma span_image images H G v :
  (forall row, In row H -> in_row_space G (flat_map images row)) ->
  in_row_space H v -> in_row_space G (flat_map images v).
Proof.
  intros each. apply (span_least (fun v => in_row_space G (flat_map images v))); trivial.
  - intros ? ? E. now apply span_same, same_flat_map.
  - apply span_nil.
  - intros. rewrite flat_map_app. now apply span_app.
Qed.

Lemma map_as_flat_map (image : nat -> nat) v : map image v = flat_map (fun i => [image i]) v.
Proof. induction v; simpl; congruence. Qed.
