(** Lightest logicals, and the sets of columns that none of them contains. *)

From Formal Require Export ProblemProof.

Lemma count_split f l : count f l + count (fun i => negb (f i)) l = length l.
Proof. unfold count. induction l as [|i l IH]; simpl; [|destruct (f i); simpl]; lia. Qed.

Lemma count_mono f g l : (forall i, f i = true -> g i = true) -> count f l <= count g l.
Proof.
  intros H. unfold count. induction l as [|i l IH]; simpl; trivial.
  specialize (H i). destruct (f i), (g i); simpl; try lia; now discriminate H.
Qed.

Lemma count_gain f g l p :
  (forall i, f i = true -> g i = true) -> In p l -> f p = false -> g p = true -> count f l < count g l.
Proof.
  intros H inside F G. apply in_split in inside as (before & after & ->).
  pose proof (count_mono f g before H). pose proof (count_mono f g after H).
  unfold count in *. rewrite !filter_app, !app_length. simpl. rewrite F, G. simpl. lia.
Qed.

Lemma NoDup_app (u v : list nat) : NoDup u -> NoDup v -> (forall i, In i u -> ~ In i v) -> NoDup (u ++ v).
Proof. induction 1; simpl; intros; trivial. constructor; [rewrite in_app_iff|]; firstorder. Qed.

(** How many columns of g are in L, and the columns of u that are not in v. *)
Definition held (L g : vector) : nat := count (fun p => member p L) g.
Definition minus (u v : vector) : vector := filter (fun p => negb (member p v)) u.

Lemma in_minus u v p : In p (minus u v) <-> In p u /\ ~ In p v.
Proof. unfold minus. now rewrite filter_In, not_member. Qed.

Lemma held_comm u v : NoDup u -> NoDup v -> held u v = held v u.
Proof.
  intros. apply Permutation_length, NoDup_Permutation; try now apply NoDup_filter.
  intros. rewrite !filter_In, !member_in. tauto.
Qed.

Lemma held_all L S : incl S L -> held L S = length S.
Proof.
  unfold held, count. induction S as [|p S IH]; simpl; trivial. intros inside.
  apply incl_cons_inv in inside as []. destruct (member_spec p L); [simpl; auto | easy].
Qed.

Lemma minus_length u v : held v u + length (minus u v) = length u.
Proof. apply count_split. Qed.

Lemma entry_member v i : NoDup v -> entry v i = member i v.
Proof. intros. destruct (member_spec i v); auto using entry_distinct, entry_out. Qed.

(** The sum of L and g, with no position twice. *)
Definition flipped (L g : vector) : vector := minus L g ++ minus g L.

Lemma flipped_same L g : NoDup L -> NoDup g -> same (L ++ g) (flipped L g).
Proof.
  intros. apply same_entries. intros i. unfold flipped, minus.
  rewrite !entry_app, !entry_filter, !entry_member by trivial. btauto.
Qed.

Lemma flipped_length L g : NoDup L -> NoDup g -> length (flipped L g) + 2 * held L g = length L + length g.
Proof.
  intros dL dg. unfold flipped.
  rewrite app_length, <- (minus_length L g), <- (minus_length g L), (held_comm L g dL dg). lia.
Qed.

Section Problem.
  Variables (P : problem) (through : nat).

  Definition lightest (L : vector) : Prop :=
    logical P L /\ NoDup L /\ length L <= through /\ bounded P (length L).

  (** The one invariant of a walk. *)
  Definition excluded (S : list nat) : Prop := forall L, lightest L -> incl S L -> False.

  Lemma excluded_incl S T : excluded S -> incl S T -> excluded T.
  Proof. intros H ? L ? ?. eauto using incl_tran. Qed.

  (** If there is a logical through this weight, then there is a lightest one, and it has some column. *)
  Theorem all_excluded : (forall q, q < size P -> excluded [q]) -> bounded P (S through).
  Proof.
    intros all. enough (H : forall k, k <= S through -> bounded P k) by auto.
    induction k as [|k IH]; intros small v is_logical; [lia|]. specialize (IH ltac:(lia)).
    destruct (le_lt_dec (S k) (length v)); trivial. exfalso.
    pose proof (ones_shorter (size P) v). pose proof (ones_distinct (size P) v).
    apply logical_ones in is_logical.
    destruct (ones (size P) v) as [|q L]; [now apply logical_not_nil in is_logical|].
    apply (all q) with (L := q :: L).
    - apply is_logical. now left.
    - do 2 (split; trivial). split; [lia|]. intros w W. apply IH in W. lia.
    - intros ? [<-|[]]. now left.
  Qed.

  Theorem excluded_image s S : confirms_map P P s = true -> excluded S -> excluded (map (back_of P s) S).
  Proof.
    intros test H L (is_logical & distinct & light & least) inside.
    pose proof (fun i => confirms_map_inverse P P s i test) as inverse.
    apply (H (map (forth_of P s) L)).
    - unfold lightest. rewrite map_length. split; [now apply confirms_map_sound|]. split; auto.
      apply (NoDup_map_inv (back_of P s)). rewrite moved_back; trivial. apply inverse.
    - intros q ?. apply in_map_iff. exists (back_of P s q). split; [apply inverse | auto using in_map].
  Qed.

  Definition trivial_word (g : vector) : Prop :=
    word (size P) g /\ NoDup g /\ in_kernel (checks P) g /\ trivial P g.

  Lemma flipped_logical L g : lightest L -> trivial_word g -> logical P (flipped L g).
  Proof.
    intros ((fits & passes & matters) & dL & _) (g_fits & dg & g_passes & g_trivial).
    pose proof (flipped_same L g dL dg) as sum. repeat split.
    - intros p inside. apply in_app_or in inside as [H|H]; apply in_minus in H as []; auto.
    - eauto using kernel_same, kernel_app.
    - intros H. apply matters, (trivial_same P (flipped L g ++ g)); [|now apply trivial_app].
      intros f. rewrite parity_app, <- sum. linear.
  Qed.

  (** Otherwise adding g would make L lighter. *)
  Theorem at_most_half L g : lightest L -> trivial_word g -> 2 * held L g <= length g.
  Proof.
    intros light trivial. pose proof (flipped_logical L g light trivial) as H.
    destruct light as (_ & dL & _ & least), trivial as (_ & dg & _).
    apply least in H. pose proof (flipped_length L g dL dg). lia.
  Qed.

  (** At exactly half, L + g would be a lightest logical that contains S and p. *)
  Theorem less_than_half S p L g :
    excluded (p :: S) -> In p g -> (forall q, In q g -> ~ In q S) ->
    lightest L -> incl S L -> trivial_word g -> 2 * held L g < length g.
  Proof.
    intros barred p_in_g apart light inside trivial.
    destruct (le_lt_dec (length g) (2 * held L g)); trivial. exfalso.
    pose proof (flipped_logical L g light trivial). pose proof (at_most_half L g light trivial).
    assert (~ In p L) by (intro; apply (barred L); auto using incl_cons).
    destruct light as (_ & dL & ? & ?), trivial as (_ & dg & _). pose proof (flipped_length L g dL dg).
    apply (barred (flipped L g)).
    - unfold lightest. replace (length (flipped L g)) with (length L) by lia. do 2 (split; auto).
      apply NoDup_app; try now apply NoDup_filter. intros q. rewrite !in_minus. tauto.
    - intros q where_. unfold flipped. rewrite in_app_iff, !in_minus.
      specialize (apart q). specialize (inside q). destruct where_ as [<-|]; tauto.
  Qed.

  Theorem trivial_leaf S : S <> [] -> NoDup S -> in_kernel (checks P) S -> trivial P S -> excluded S.
  Proof.
    intros ? ? ? ? L light inside.
    assert (half : 2 * held L S <= length S).
    { apply at_most_half; trivial. repeat split; trivial. intros q ?. apply light. auto. }
    rewrite held_all in half by trivial. destruct S; [easy | simpl in half; lia].
  Qed.
End Problem.
